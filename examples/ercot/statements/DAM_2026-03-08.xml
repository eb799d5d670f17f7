<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented: this is no file of ERCOT's. -->
<Statement>
  <AccountSection>
    <MarketType>DAM</MarketType>
    <OperatingDay>03/08/2026</OperatingDay>
    <BatchDate>03/10/2026</BatchDate>
    <StatementType>DAM</StatementType>
    <Channel>1</Channel>
    <ParticipantName>Example Power QSE LLC</ParticipantName>
    <AccountID>9990001112000</AccountID>
    <StatementID>DAM_20260308_9990001112000</StatementID>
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
        <Amount>-20637.11</Amount>
        <BillAmount>-20637.11</BillAmount>
      </BillingDetails>
      <NumberOfIntervals>23</NumberOfIntervals>
      <Interval NUM="1"><IntervalEnding>01:00</IntervalEnding><IntervalValue>-1642.42</IntervalValue></Interval>
      <Interval NUM="2"><IntervalEnding>02:00</IntervalEnding><IntervalValue>-524.25</IntervalValue></Interval>
      <Interval NUM="3"><IntervalEnding>04:00</IntervalEnding><IntervalValue>-492.82</IntervalValue></Interval>
      <Interval NUM="4"><IntervalEnding>05:00</IntervalEnding><IntervalValue>-1318.38</IntervalValue></Interval>
      <Interval NUM="5"><IntervalEnding>06:00</IntervalEnding><IntervalValue>-1321.30</IntervalValue></Interval>
      <Interval NUM="6"><IntervalEnding>07:00</IntervalEnding><IntervalValue>-1122.13</IntervalValue></Interval>
      <Interval NUM="7"><IntervalEnding>08:00</IntervalEnding><IntervalValue>-1575.74</IntervalValue></Interval>
      <Interval NUM="8"><IntervalEnding>09:00</IntervalEnding><IntervalValue>-615.03</IntervalValue></Interval>
      <Interval NUM="9"><IntervalEnding>10:00</IntervalEnding><IntervalValue>-523.53</IntervalValue></Interval>
      <Interval NUM="10"><IntervalEnding>11:00</IntervalEnding><IntervalValue>-516.40</IntervalValue></Interval>
      <Interval NUM="11"><IntervalEnding>12:00</IntervalEnding><IntervalValue>-644.81</IntervalValue></Interval>
      <Interval NUM="12"><IntervalEnding>13:00</IntervalEnding><IntervalValue>-774.47</IntervalValue></Interval>
      <Interval NUM="13"><IntervalEnding>14:00</IntervalEnding><IntervalValue>-1276.00</IntervalValue></Interval>
      <Interval NUM="14"><IntervalEnding>15:00</IntervalEnding><IntervalValue>-1408.66</IntervalValue></Interval>
      <Interval NUM="15"><IntervalEnding>16:00</IntervalEnding><IntervalValue>-627.65</IntervalValue></Interval>
      <Interval NUM="16"><IntervalEnding>17:00</IntervalEnding><IntervalValue>-962.58</IntervalValue></Interval>
      <Interval NUM="17"><IntervalEnding>18:00</IntervalEnding><IntervalValue>-918.12</IntervalValue></Interval>
      <Interval NUM="18"><IntervalEnding>19:00</IntervalEnding><IntervalValue>-557.50</IntervalValue></Interval>
      <Interval NUM="19"><IntervalEnding>20:00</IntervalEnding><IntervalValue>-962.00</IntervalValue></Interval>
      <Interval NUM="20"><IntervalEnding>21:00</IntervalEnding><IntervalValue>-907.45</IntervalValue></Interval>
      <Interval NUM="21"><IntervalEnding>22:00</IntervalEnding><IntervalValue>-605.86</IntervalValue></Interval>
      <Interval NUM="22"><IntervalEnding>23:00</IntervalEnding><IntervalValue>-490.00</IntervalValue></Interval>
      <Interval NUM="23"><IntervalEnding>24:00</IntervalEnding><IntervalValue>-850.01</IntervalValue></Interval>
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
        <Amount>78791.83</Amount>
        <BillAmount>78791.83</BillAmount>
      </BillingDetails>
      <NumberOfIntervals>23</NumberOfIntervals>
      <Interval NUM="1"><IntervalEnding>01:00</IntervalEnding><IntervalValue>2129.33</IntervalValue></Interval>
      <Interval NUM="2"><IntervalEnding>02:00</IntervalEnding><IntervalValue>5583.54</IntervalValue></Interval>
      <Interval NUM="3"><IntervalEnding>04:00</IntervalEnding><IntervalValue>4106.15</IntervalValue></Interval>
      <Interval NUM="4"><IntervalEnding>05:00</IntervalEnding><IntervalValue>3465.92</IntervalValue></Interval>
      <Interval NUM="5"><IntervalEnding>06:00</IntervalEnding><IntervalValue>1759.03</IntervalValue></Interval>
      <Interval NUM="6"><IntervalEnding>07:00</IntervalEnding><IntervalValue>2679.38</IntervalValue></Interval>
      <Interval NUM="7"><IntervalEnding>08:00</IntervalEnding><IntervalValue>4663.01</IntervalValue></Interval>
      <Interval NUM="8"><IntervalEnding>09:00</IntervalEnding><IntervalValue>3157.79</IntervalValue></Interval>
      <Interval NUM="9"><IntervalEnding>10:00</IntervalEnding><IntervalValue>2727.48</IntervalValue></Interval>
      <Interval NUM="10"><IntervalEnding>11:00</IntervalEnding><IntervalValue>2598.23</IntervalValue></Interval>
      <Interval NUM="11"><IntervalEnding>12:00</IntervalEnding><IntervalValue>3104.19</IntervalValue></Interval>
      <Interval NUM="12"><IntervalEnding>13:00</IntervalEnding><IntervalValue>3606.80</IntervalValue></Interval>
      <Interval NUM="13"><IntervalEnding>14:00</IntervalEnding><IntervalValue>4673.66</IntervalValue></Interval>
      <Interval NUM="14"><IntervalEnding>15:00</IntervalEnding><IntervalValue>4106.73</IntervalValue></Interval>
      <Interval NUM="15"><IntervalEnding>16:00</IntervalEnding><IntervalValue>2908.58</IntervalValue></Interval>
      <Interval NUM="16"><IntervalEnding>17:00</IntervalEnding><IntervalValue>3214.17</IntervalValue></Interval>
      <Interval NUM="17"><IntervalEnding>18:00</IntervalEnding><IntervalValue>3939.83</IntervalValue></Interval>
      <Interval NUM="18"><IntervalEnding>19:00</IntervalEnding><IntervalValue>3768.55</IntervalValue></Interval>
      <Interval NUM="19"><IntervalEnding>20:00</IntervalEnding><IntervalValue>4746.58</IntervalValue></Interval>
      <Interval NUM="20"><IntervalEnding>21:00</IntervalEnding><IntervalValue>3328.41</IntervalValue></Interval>
      <Interval NUM="21"><IntervalEnding>22:00</IntervalEnding><IntervalValue>3308.57</IntervalValue></Interval>
      <Interval NUM="22"><IntervalEnding>23:00</IntervalEnding><IntervalValue>2738.00</IntervalValue></Interval>
      <Interval NUM="23"><IntervalEnding>24:00</IntervalEnding><IntervalValue>2477.90</IntervalValue></Interval>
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
        <Amount>-1650.91</Amount>
        <BillAmount>-1650.91</BillAmount>
      </BillingDetails>
      <NumberOfIntervals>23</NumberOfIntervals>
      <Interval NUM="1"><IntervalEnding>01:00</IntervalEnding><IntervalValue>-47.51</IntervalValue></Interval>
      <Interval NUM="2"><IntervalEnding>02:00</IntervalEnding><IntervalValue>115.03</IntervalValue></Interval>
      <Interval NUM="3"><IntervalEnding>04:00</IntervalEnding><IntervalValue>-62.12</IntervalValue></Interval>
      <Interval NUM="4"><IntervalEnding>05:00</IntervalEnding><IntervalValue>393.89</IntervalValue></Interval>
      <Interval NUM="5"><IntervalEnding>06:00</IntervalEnding><IntervalValue>6.94</IntervalValue></Interval>
      <Interval NUM="6"><IntervalEnding>07:00</IntervalEnding><IntervalValue>57.84</IntervalValue></Interval>
      <Interval NUM="7"><IntervalEnding>08:00</IntervalEnding><IntervalValue>271.99</IntervalValue></Interval>
      <Interval NUM="8"><IntervalEnding>09:00</IntervalEnding><IntervalValue>-34.96</IntervalValue></Interval>
      <Interval NUM="9"><IntervalEnding>10:00</IntervalEnding><IntervalValue>-572.67</IntervalValue></Interval>
      <Interval NUM="10"><IntervalEnding>11:00</IntervalEnding><IntervalValue>-423.63</IntervalValue></Interval>
      <Interval NUM="11"><IntervalEnding>12:00</IntervalEnding><IntervalValue>-166.74</IntervalValue></Interval>
      <Interval NUM="12"><IntervalEnding>13:00</IntervalEnding><IntervalValue>-123.07</IntervalValue></Interval>
      <Interval NUM="13"><IntervalEnding>14:00</IntervalEnding><IntervalValue>264.03</IntervalValue></Interval>
      <Interval NUM="14"><IntervalEnding>15:00</IntervalEnding><IntervalValue>63.16</IntervalValue></Interval>
      <Interval NUM="15"><IntervalEnding>16:00</IntervalEnding><IntervalValue>-262.80</IntervalValue></Interval>
      <Interval NUM="16"><IntervalEnding>17:00</IntervalEnding><IntervalValue>-187.30</IntervalValue></Interval>
      <Interval NUM="17"><IntervalEnding>18:00</IntervalEnding><IntervalValue>-116.44</IntervalValue></Interval>
      <Interval NUM="18"><IntervalEnding>19:00</IntervalEnding><IntervalValue>-85.09</IntervalValue></Interval>
      <Interval NUM="19"><IntervalEnding>20:00</IntervalEnding><IntervalValue>-228.65</IntervalValue></Interval>
      <Interval NUM="20"><IntervalEnding>21:00</IntervalEnding><IntervalValue>3.26</IntervalValue></Interval>
      <Interval NUM="21"><IntervalEnding>22:00</IntervalEnding><IntervalValue>-1.36</IntervalValue></Interval>
      <Interval NUM="22"><IntervalEnding>23:00</IntervalEnding><IntervalValue>-253.32</IntervalValue></Interval>
      <Interval NUM="23"><IntervalEnding>24:00</IntervalEnding><IntervalValue>-261.39</IntervalValue></Interval>
    </ChargeType>
  </DataSection>
  <Summary>
    <CurrentDollars>
      <StatementTotal>56503.81</StatementTotal>
      <NetAmount>56503.81</NetAmount>
    </CurrentDollars>
  </Summary>
</Statement>
