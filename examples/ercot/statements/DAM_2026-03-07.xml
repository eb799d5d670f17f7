<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented: this is no file of ERCOT's. -->
<Statement>
  <AccountSection>
    <MarketType>DAM</MarketType>
    <OperatingDay>03/07/2026</OperatingDay>
    <BatchDate>03/09/2026</BatchDate>
    <StatementType>DAM</StatementType>
    <Channel>1</Channel>
    <ParticipantName>Example Power QSE LLC</ParticipantName>
    <AccountID>9990001112000</AccountID>
    <StatementID>DAM_20260307_9990001112000</StatementID>
  </AccountSection>
  <DataSection>
    <ChargeType>
      <AmountDescription>Day-Ahead Energy Sale</AmountDescription>
      <AmountCode>DAESAMTQSETOT</AmountCode>
      <SortGroup>Charges</SortGroup>
      <SortOrder>1</SortOrder>
      <BillingDetails>
        <Activity>Current</Activity>
        <SaveChannel>1</SaveChannel>
        <StatementType>DAM</StatementType>
        <Amount>-25092.82</Amount>
        <BillAmount>-25092.82</BillAmount>
      </BillingDetails>
      <NumberOfIntervals>24</NumberOfIntervals>
      <Interval NUM="1"><IntervalEnding>01:00</IntervalEnding><IntervalValue>-971.14</IntervalValue></Interval>
      <Interval NUM="2"><IntervalEnding>02:00</IntervalEnding><IntervalValue>-1259.17</IntervalValue></Interval>
      <Interval NUM="3"><IntervalEnding>03:00</IntervalEnding><IntervalValue>-1151.59</IntervalValue></Interval>
      <Interval NUM="4"><IntervalEnding>04:00</IntervalEnding><IntervalValue>-779.64</IntervalValue></Interval>
      <Interval NUM="5"><IntervalEnding>05:00</IntervalEnding><IntervalValue>-1171.19</IntervalValue></Interval>
      <Interval NUM="6"><IntervalEnding>06:00</IntervalEnding><IntervalValue>-973.66</IntervalValue></Interval>
      <Interval NUM="7"><IntervalEnding>07:00</IntervalEnding><IntervalValue>-896.94</IntervalValue></Interval>
      <Interval NUM="8"><IntervalEnding>08:00</IntervalEnding><IntervalValue>-1593.15</IntervalValue></Interval>
      <Interval NUM="9"><IntervalEnding>09:00</IntervalEnding><IntervalValue>-1038.18</IntervalValue></Interval>
      <Interval NUM="10"><IntervalEnding>10:00</IntervalEnding><IntervalValue>-707.74</IntervalValue></Interval>
      <Interval NUM="11"><IntervalEnding>11:00</IntervalEnding><IntervalValue>-1440.72</IntervalValue></Interval>
      <Interval NUM="12"><IntervalEnding>12:00</IntervalEnding><IntervalValue>-1109.16</IntervalValue></Interval>
      <Interval NUM="13"><IntervalEnding>13:00</IntervalEnding><IntervalValue>-1267.40</IntervalValue></Interval>
      <Interval NUM="14"><IntervalEnding>14:00</IntervalEnding><IntervalValue>-701.82</IntervalValue></Interval>
      <Interval NUM="15"><IntervalEnding>15:00</IntervalEnding><IntervalValue>-1476.21</IntervalValue></Interval>
      <Interval NUM="16"><IntervalEnding>16:00</IntervalEnding><IntervalValue>-1487.60</IntervalValue></Interval>
      <Interval NUM="17"><IntervalEnding>17:00</IntervalEnding><IntervalValue>-1076.19</IntervalValue></Interval>
      <Interval NUM="18"><IntervalEnding>18:00</IntervalEnding><IntervalValue>-711.94</IntervalValue></Interval>
      <Interval NUM="19"><IntervalEnding>19:00</IntervalEnding><IntervalValue>-700.84</IntervalValue></Interval>
      <Interval NUM="20"><IntervalEnding>20:00</IntervalEnding><IntervalValue>-1220.68</IntervalValue></Interval>
      <Interval NUM="21"><IntervalEnding>21:00</IntervalEnding><IntervalValue>-620.25</IntervalValue></Interval>
      <Interval NUM="22"><IntervalEnding>22:00</IntervalEnding><IntervalValue>-904.64</IntervalValue></Interval>
      <Interval NUM="23"><IntervalEnding>23:00</IntervalEnding><IntervalValue>-634.75</IntervalValue></Interval>
      <Interval NUM="24"><IntervalEnding>24:00</IntervalEnding><IntervalValue>-1198.22</IntervalValue></Interval>
    </ChargeType>
    <ChargeType>
      <AmountDescription>Day-Ahead Energy Purchase</AmountDescription>
      <AmountCode>DAEPAMTQSETOT</AmountCode>
      <SortGroup>Charges</SortGroup>
      <SortOrder>2</SortOrder>
      <BillingDetails>
        <Activity>Current</Activity>
        <SaveChannel>1</SaveChannel>
        <StatementType>DAM</StatementType>
        <Amount>71296.75</Amount>
        <BillAmount>71296.75</BillAmount>
      </BillingDetails>
      <NumberOfIntervals>24</NumberOfIntervals>
      <Interval NUM="1"><IntervalEnding>01:00</IntervalEnding><IntervalValue>4881.03</IntervalValue></Interval>
      <Interval NUM="2"><IntervalEnding>02:00</IntervalEnding><IntervalValue>5241.60</IntervalValue></Interval>
      <Interval NUM="3"><IntervalEnding>03:00</IntervalEnding><IntervalValue>2321.77</IntervalValue></Interval>
      <Interval NUM="4"><IntervalEnding>04:00</IntervalEnding><IntervalValue>2767.87</IntervalValue></Interval>
      <Interval NUM="5"><IntervalEnding>05:00</IntervalEnding><IntervalValue>3536.89</IntervalValue></Interval>
      <Interval NUM="6"><IntervalEnding>06:00</IntervalEnding><IntervalValue>3049.43</IntervalValue></Interval>
      <Interval NUM="7"><IntervalEnding>07:00</IntervalEnding><IntervalValue>2885.40</IntervalValue></Interval>
      <Interval NUM="8"><IntervalEnding>08:00</IntervalEnding><IntervalValue>2693.25</IntervalValue></Interval>
      <Interval NUM="9"><IntervalEnding>09:00</IntervalEnding><IntervalValue>2088.77</IntervalValue></Interval>
      <Interval NUM="10"><IntervalEnding>10:00</IntervalEnding><IntervalValue>2646.78</IntervalValue></Interval>
      <Interval NUM="11"><IntervalEnding>11:00</IntervalEnding><IntervalValue>1653.52</IntervalValue></Interval>
      <Interval NUM="12"><IntervalEnding>12:00</IntervalEnding><IntervalValue>2272.88</IntervalValue></Interval>
      <Interval NUM="13"><IntervalEnding>13:00</IntervalEnding><IntervalValue>2870.71</IntervalValue></Interval>
      <Interval NUM="14"><IntervalEnding>14:00</IntervalEnding><IntervalValue>1878.26</IntervalValue></Interval>
      <Interval NUM="15"><IntervalEnding>15:00</IntervalEnding><IntervalValue>5569.54</IntervalValue></Interval>
      <Interval NUM="16"><IntervalEnding>16:00</IntervalEnding><IntervalValue>2622.68</IntervalValue></Interval>
      <Interval NUM="17"><IntervalEnding>17:00</IntervalEnding><IntervalValue>3365.45</IntervalValue></Interval>
      <Interval NUM="18"><IntervalEnding>18:00</IntervalEnding><IntervalValue>3686.83</IntervalValue></Interval>
      <Interval NUM="19"><IntervalEnding>19:00</IntervalEnding><IntervalValue>1679.52</IntervalValue></Interval>
      <Interval NUM="20"><IntervalEnding>20:00</IntervalEnding><IntervalValue>3597.18</IntervalValue></Interval>
      <Interval NUM="21"><IntervalEnding>21:00</IntervalEnding><IntervalValue>3323.27</IntervalValue></Interval>
      <Interval NUM="22"><IntervalEnding>22:00</IntervalEnding><IntervalValue>2146.42</IntervalValue></Interval>
      <Interval NUM="23"><IntervalEnding>23:00</IntervalEnding><IntervalValue>2154.22</IntervalValue></Interval>
      <Interval NUM="24"><IntervalEnding>24:00</IntervalEnding><IntervalValue>2363.48</IntervalValue></Interval>
    </ChargeType>
    <ChargeType>
      <AmountDescription>Day-Ahead PTP Obligation</AmountDescription>
      <AmountCode>DARTOBLAMTQSETOT</AmountCode>
      <SortGroup>Charges</SortGroup>
      <SortOrder>3</SortOrder>
      <BillingDetails>
        <Activity>Current</Activity>
        <SaveChannel>1</SaveChannel>
        <StatementType>DAM</StatementType>
        <Amount>63.19</Amount>
        <BillAmount>63.19</BillAmount>
      </BillingDetails>
      <NumberOfIntervals>24</NumberOfIntervals>
      <Interval NUM="1"><IntervalEnding>01:00</IntervalEnding><IntervalValue>-133.75</IntervalValue></Interval>
      <Interval NUM="2"><IntervalEnding>02:00</IntervalEnding><IntervalValue>-12.25</IntervalValue></Interval>
      <Interval NUM="3"><IntervalEnding>03:00</IntervalEnding><IntervalValue>-70.14</IntervalValue></Interval>
      <Interval NUM="4"><IntervalEnding>04:00</IntervalEnding><IntervalValue>96.49</IntervalValue></Interval>
      <Interval NUM="5"><IntervalEnding>05:00</IntervalEnding><IntervalValue>-210.93</IntervalValue></Interval>
      <Interval NUM="6"><IntervalEnding>06:00</IntervalEnding><IntervalValue>-303.95</IntervalValue></Interval>
      <Interval NUM="7"><IntervalEnding>07:00</IntervalEnding><IntervalValue>-166.73</IntervalValue></Interval>
      <Interval NUM="8"><IntervalEnding>08:00</IntervalEnding><IntervalValue>318.94</IntervalValue></Interval>
      <Interval NUM="9"><IntervalEnding>09:00</IntervalEnding><IntervalValue>225.25</IntervalValue></Interval>
      <Interval NUM="10"><IntervalEnding>10:00</IntervalEnding><IntervalValue>-21.73</IntervalValue></Interval>
      <Interval NUM="11"><IntervalEnding>11:00</IntervalEnding><IntervalValue>382.73</IntervalValue></Interval>
      <Interval NUM="12"><IntervalEnding>12:00</IntervalEnding><IntervalValue>-147.44</IntervalValue></Interval>
      <Interval NUM="13"><IntervalEnding>13:00</IntervalEnding><IntervalValue>78.19</IntervalValue></Interval>
      <Interval NUM="14"><IntervalEnding>14:00</IntervalEnding><IntervalValue>-341.77</IntervalValue></Interval>
      <Interval NUM="15"><IntervalEnding>15:00</IntervalEnding><IntervalValue>210.17</IntervalValue></Interval>
      <Interval NUM="16"><IntervalEnding>16:00</IntervalEnding><IntervalValue>41.62</IntervalValue></Interval>
      <Interval NUM="17"><IntervalEnding>17:00</IntervalEnding><IntervalValue>133.13</IntervalValue></Interval>
      <Interval NUM="18"><IntervalEnding>18:00</IntervalEnding><IntervalValue>-3.99</IntervalValue></Interval>
      <Interval NUM="19"><IntervalEnding>19:00</IntervalEnding><IntervalValue>-180.23</IntervalValue></Interval>
      <Interval NUM="20"><IntervalEnding>20:00</IntervalEnding><IntervalValue>1.69</IntervalValue></Interval>
      <Interval NUM="21"><IntervalEnding>21:00</IntervalEnding><IntervalValue>97.71</IntervalValue></Interval>
      <Interval NUM="22"><IntervalEnding>22:00</IntervalEnding><IntervalValue>-268.07</IntervalValue></Interval>
      <Interval NUM="23"><IntervalEnding>23:00</IntervalEnding><IntervalValue>-12.09</IntervalValue></Interval>
      <Interval NUM="24"><IntervalEnding>24:00</IntervalEnding><IntervalValue>350.34</IntervalValue></Interval>
    </ChargeType>
  </DataSection>
  <Summary>
    <CurrentDollars>
      <StatementTotal>46267.12</StatementTotal>
      <NetAmount>46267.12</NetAmount>
    </CurrentDollars>
  </Summary>
</Statement>
