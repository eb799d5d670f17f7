<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented: this is no file of ERCOT's. -->
<Statement>
  <AccountSection>
    <MarketType>RTM</MarketType>
    <OperatingDay>03/08/2026</OperatingDay>
    <BatchDate>05/04/2026</BatchDate>
    <StatementType>RTM_FINAL</StatementType>
    <Channel>2</Channel>
    <ParticipantName>Example Power QSE LLC</ParticipantName>
    <AccountID>9990001112000</AccountID>
    <StatementID>RTM_FINAL_20260308_9990001112000</StatementID>
  </AccountSection>
  <DataSection>
    <ChargeType>
      <AmountDescription>Real-Time Energy Imbalance</AmountDescription>
      <AmountCode>RTEIAMTQSETOT</AmountCode>
      <SortGroup>Charges</SortGroup>
      <SortOrder>1</SortOrder>
      <BillingDetails>
        <Activity>Previous</Activity>
        <SaveChannel>1</SaveChannel>
        <StatementType>RTM_INITIAL</StatementType>
        <Amount>-793.61</Amount>
        <BillAmount>-793.61</BillAmount>
      </BillingDetails>
      <BillingDetails>
        <Activity>Current</Activity>
        <SaveChannel>2</SaveChannel>
        <StatementType>RTM_FINAL</StatementType>
        <Amount>10.80</Amount>
        <BillAmount>804.41</BillAmount>
      </BillingDetails>
      <NumberOfIntervals>92</NumberOfIntervals>
      <Interval NUM="1"><IntervalEnding>00:15</IntervalEnding><IntervalValue>210.75</IntervalValue></Interval>
      <Interval NUM="2"><IntervalEnding>00:30</IntervalEnding><IntervalValue>260.89</IntervalValue></Interval>
      <Interval NUM="3"><IntervalEnding>00:45</IntervalEnding><IntervalValue>92.65</IntervalValue></Interval>
      <Interval NUM="4"><IntervalEnding>01:00</IntervalEnding><IntervalValue>47.13</IntervalValue></Interval>
      <Interval NUM="5"><IntervalEnding>01:15</IntervalEnding><IntervalValue>-301.18</IntervalValue></Interval>
      <Interval NUM="6"><IntervalEnding>01:30</IntervalEnding><IntervalValue>-22.72</IntervalValue></Interval>
      <Interval NUM="7"><IntervalEnding>01:45</IntervalEnding><IntervalValue>-230.12</IntervalValue></Interval>
      <Interval NUM="8"><IntervalEnding>02:00</IntervalEnding><IntervalValue>-136.39</IntervalValue></Interval>
      <Interval NUM="9"><IntervalEnding>03:15</IntervalEnding><IntervalValue>-110.91</IntervalValue></Interval>
      <Interval NUM="10"><IntervalEnding>03:30</IntervalEnding><IntervalValue>-198.95</IntervalValue></Interval>
      <Interval NUM="11"><IntervalEnding>03:45</IntervalEnding><IntervalValue>103.24</IntervalValue></Interval>
      <Interval NUM="12"><IntervalEnding>04:00</IntervalEnding><IntervalValue>-205.62</IntervalValue></Interval>
      <Interval NUM="13"><IntervalEnding>04:15</IntervalEnding><IntervalValue>119.19</IntervalValue></Interval>
      <Interval NUM="14"><IntervalEnding>04:30</IntervalEnding><IntervalValue>243.94</IntervalValue></Interval>
      <Interval NUM="15"><IntervalEnding>04:45</IntervalEnding><IntervalValue>491.25</IntervalValue></Interval>
      <Interval NUM="16"><IntervalEnding>05:00</IntervalEnding><IntervalValue>6.06</IntervalValue></Interval>
      <Interval NUM="17"><IntervalEnding>05:15</IntervalEnding><IntervalValue>253.20</IntervalValue></Interval>
      <Interval NUM="18"><IntervalEnding>05:30</IntervalEnding><IntervalValue>-8.42</IntervalValue></Interval>
      <Interval NUM="19"><IntervalEnding>05:45</IntervalEnding><IntervalValue>180.45</IntervalValue></Interval>
      <Interval NUM="20"><IntervalEnding>06:00</IntervalEnding><IntervalValue>38.93</IntervalValue></Interval>
      <Interval NUM="21"><IntervalEnding>06:15</IntervalEnding><IntervalValue>-163.74</IntervalValue></Interval>
      <Interval NUM="22"><IntervalEnding>06:30</IntervalEnding><IntervalValue>-85.94</IntervalValue></Interval>
      <Interval NUM="23"><IntervalEnding>06:45</IntervalEnding><IntervalValue>-215.41</IntervalValue></Interval>
      <Interval NUM="24"><IntervalEnding>07:00</IntervalEnding><IntervalValue>-125.74</IntervalValue></Interval>
      <Interval NUM="25"><IntervalEnding>07:15</IntervalEnding><IntervalValue>-78.75</IntervalValue></Interval>
      <Interval NUM="26"><IntervalEnding>07:30</IntervalEnding><IntervalValue>156.87</IntervalValue></Interval>
      <Interval NUM="27"><IntervalEnding>07:45</IntervalEnding><IntervalValue>-156.90</IntervalValue></Interval>
      <Interval NUM="28"><IntervalEnding>08:00</IntervalEnding><IntervalValue>146.64</IntervalValue></Interval>
      <Interval NUM="29"><IntervalEnding>08:15</IntervalEnding><IntervalValue>46.89</IntervalValue></Interval>
      <Interval NUM="30"><IntervalEnding>08:30</IntervalEnding><IntervalValue>101.63</IntervalValue></Interval>
      <Interval NUM="31"><IntervalEnding>08:45</IntervalEnding><IntervalValue>192.48</IntervalValue></Interval>
      <Interval NUM="32"><IntervalEnding>09:00</IntervalEnding><IntervalValue>-110.07</IntervalValue></Interval>
      <Interval NUM="33"><IntervalEnding>09:15</IntervalEnding><IntervalValue>96.64</IntervalValue></Interval>
      <Interval NUM="34"><IntervalEnding>09:30</IntervalEnding><IntervalValue>163.24</IntervalValue></Interval>
      <Interval NUM="35"><IntervalEnding>09:45</IntervalEnding><IntervalValue>-68.70</IntervalValue></Interval>
      <Interval NUM="36"><IntervalEnding>10:00</IntervalEnding><IntervalValue>157.50</IntervalValue></Interval>
      <Interval NUM="37"><IntervalEnding>10:15</IntervalEnding><IntervalValue>-87.38</IntervalValue></Interval>
      <Interval NUM="38"><IntervalEnding>10:30</IntervalEnding><IntervalValue>-152.95</IntervalValue></Interval>
      <Interval NUM="39"><IntervalEnding>10:45</IntervalEnding><IntervalValue>-131.76</IntervalValue></Interval>
      <Interval NUM="40"><IntervalEnding>11:00</IntervalEnding><IntervalValue>-183.30</IntervalValue></Interval>
      <Interval NUM="41"><IntervalEnding>11:15</IntervalEnding><IntervalValue>-421.12</IntervalValue></Interval>
      <Interval NUM="42"><IntervalEnding>11:30</IntervalEnding><IntervalValue>-197.92</IntervalValue></Interval>
      <Interval NUM="43"><IntervalEnding>11:45</IntervalEnding><IntervalValue>1.02</IntervalValue></Interval>
      <Interval NUM="44"><IntervalEnding>12:00</IntervalEnding><IntervalValue>-160.10</IntervalValue></Interval>
      <Interval NUM="45"><IntervalEnding>12:15</IntervalEnding><IntervalValue>423.61</IntervalValue></Interval>
      <Interval NUM="46"><IntervalEnding>12:30</IntervalEnding><IntervalValue>4.76</IntervalValue></Interval>
      <Interval NUM="47"><IntervalEnding>12:45</IntervalEnding><IntervalValue>-57.58</IntervalValue></Interval>
      <Interval NUM="48"><IntervalEnding>13:00</IntervalEnding><IntervalValue>-77.40</IntervalValue></Interval>
      <Interval NUM="49"><IntervalEnding>13:15</IntervalEnding><IntervalValue>-139.17</IntervalValue></Interval>
      <Interval NUM="50"><IntervalEnding>13:30</IntervalEnding><IntervalValue>-186.75</IntervalValue></Interval>
      <Interval NUM="51"><IntervalEnding>13:45</IntervalEnding><IntervalValue>-173.26</IntervalValue></Interval>
      <Interval NUM="52"><IntervalEnding>14:00</IntervalEnding><IntervalValue>-218.57</IntervalValue></Interval>
      <Interval NUM="53"><IntervalEnding>14:15</IntervalEnding><IntervalValue>28.61</IntervalValue></Interval>
      <Interval NUM="54"><IntervalEnding>14:30</IntervalEnding><IntervalValue>244.17</IntervalValue></Interval>
      <Interval NUM="55"><IntervalEnding>14:45</IntervalEnding><IntervalValue>-72.66</IntervalValue></Interval>
      <Interval NUM="56"><IntervalEnding>15:00</IntervalEnding><IntervalValue>-78.64</IntervalValue></Interval>
      <Interval NUM="57"><IntervalEnding>15:15</IntervalEnding><IntervalValue>-56.63</IntervalValue></Interval>
      <Interval NUM="58"><IntervalEnding>15:30</IntervalEnding><IntervalValue>316.49</IntervalValue></Interval>
      <Interval NUM="59"><IntervalEnding>15:45</IntervalEnding><IntervalValue>114.56</IntervalValue></Interval>
      <Interval NUM="60"><IntervalEnding>16:00</IntervalEnding><IntervalValue>383.02</IntervalValue></Interval>
      <Interval NUM="61"><IntervalEnding>16:15</IntervalEnding><IntervalValue>186.73</IntervalValue></Interval>
      <Interval NUM="62"><IntervalEnding>16:30</IntervalEnding><IntervalValue>0.52</IntervalValue></Interval>
      <Interval NUM="63"><IntervalEnding>16:45</IntervalEnding><IntervalValue>71.84</IntervalValue></Interval>
      <Interval NUM="64"><IntervalEnding>17:00</IntervalEnding><IntervalValue>-209.44</IntervalValue></Interval>
      <Interval NUM="65"><IntervalEnding>17:15</IntervalEnding><IntervalValue>40.57</IntervalValue></Interval>
      <Interval NUM="66"><IntervalEnding>17:30</IntervalEnding><IntervalValue>-261.43</IntervalValue></Interval>
      <Interval NUM="67"><IntervalEnding>17:45</IntervalEnding><IntervalValue>-53.03</IntervalValue></Interval>
      <Interval NUM="68"><IntervalEnding>18:00</IntervalEnding><IntervalValue>130.73</IntervalValue></Interval>
      <Interval NUM="69"><IntervalEnding>18:15</IntervalEnding><IntervalValue>-124.85</IntervalValue></Interval>
      <Interval NUM="70"><IntervalEnding>18:30</IntervalEnding><IntervalValue>-142.94</IntervalValue></Interval>
      <Interval NUM="71"><IntervalEnding>18:45</IntervalEnding><IntervalValue>-159.00</IntervalValue></Interval>
      <Interval NUM="72"><IntervalEnding>19:00</IntervalEnding><IntervalValue>-211.42</IntervalValue></Interval>
      <Interval NUM="73"><IntervalEnding>19:15</IntervalEnding><IntervalValue>-240.74</IntervalValue></Interval>
      <Interval NUM="74"><IntervalEnding>19:30</IntervalEnding><IntervalValue>6.91</IntervalValue></Interval>
      <Interval NUM="75"><IntervalEnding>19:45</IntervalEnding><IntervalValue>172.52</IntervalValue></Interval>
      <Interval NUM="76"><IntervalEnding>20:00</IntervalEnding><IntervalValue>-295.23</IntervalValue></Interval>
      <Interval NUM="77"><IntervalEnding>20:15</IntervalEnding><IntervalValue>-157.37</IntervalValue></Interval>
      <Interval NUM="78"><IntervalEnding>20:30</IntervalEnding><IntervalValue>23.41</IntervalValue></Interval>
      <Interval NUM="79"><IntervalEnding>20:45</IntervalEnding><IntervalValue>120.30</IntervalValue></Interval>
      <Interval NUM="80"><IntervalEnding>21:00</IntervalEnding><IntervalValue>236.28</IntervalValue></Interval>
      <Interval NUM="81"><IntervalEnding>21:15</IntervalEnding><IntervalValue>-7.65</IntervalValue></Interval>
      <Interval NUM="82"><IntervalEnding>21:30</IntervalEnding><IntervalValue>181.53</IntervalValue></Interval>
      <Interval NUM="83"><IntervalEnding>21:45</IntervalEnding><IntervalValue>70.80</IntervalValue></Interval>
      <Interval NUM="84"><IntervalEnding>22:00</IntervalEnding><IntervalValue>-95.99</IntervalValue></Interval>
      <Interval NUM="85"><IntervalEnding>22:15</IntervalEnding><IntervalValue>176.86</IntervalValue></Interval>
      <Interval NUM="86"><IntervalEnding>22:30</IntervalEnding><IntervalValue>-64.26</IntervalValue></Interval>
      <Interval NUM="87"><IntervalEnding>22:45</IntervalEnding><IntervalValue>-399.40</IntervalValue></Interval>
      <Interval NUM="88"><IntervalEnding>23:00</IntervalEnding><IntervalValue>-137.50</IntervalValue></Interval>
      <Interval NUM="89"><IntervalEnding>23:15</IntervalEnding><IntervalValue>295.15</IntervalValue></Interval>
      <Interval NUM="90"><IntervalEnding>23:30</IntervalEnding><IntervalValue>398.82</IntervalValue></Interval>
      <Interval NUM="91"><IntervalEnding>23:45</IntervalEnding><IntervalValue>18.60</IntervalValue></Interval>
      <Interval NUM="92"><IntervalEnding>24:00</IntervalEnding><IntervalValue>15.92</IntervalValue></Interval>
    </ChargeType>
    <ChargeType>
      <AmountDescription>Real-Time PTP Obligation</AmountDescription>
      <AmountCode>RTOBLAMTQSETOT</AmountCode>
      <SortGroup>Charges</SortGroup>
      <SortOrder>2</SortOrder>
      <BillingDetails>
        <Activity>Previous</Activity>
        <SaveChannel>1</SaveChannel>
        <StatementType>RTM_INITIAL</StatementType>
        <Amount>-1967.80</Amount>
        <BillAmount>-1967.80</BillAmount>
      </BillingDetails>
      <BillingDetails>
        <Activity>Current</Activity>
        <SaveChannel>2</SaveChannel>
        <StatementType>RTM_FINAL</StatementType>
        <Amount>-1967.80</Amount>
        <BillAmount>0.00</BillAmount>
      </BillingDetails>
      <NumberOfIntervals>23</NumberOfIntervals>
      <Interval NUM="1"><IntervalEnding>01:00</IntervalEnding><IntervalValue>-137.87</IntervalValue></Interval>
      <Interval NUM="2"><IntervalEnding>02:00</IntervalEnding><IntervalValue>-46.84</IntervalValue></Interval>
      <Interval NUM="3"><IntervalEnding>04:00</IntervalEnding><IntervalValue>-582.33</IntervalValue></Interval>
      <Interval NUM="4"><IntervalEnding>05:00</IntervalEnding><IntervalValue>152.50</IntervalValue></Interval>
      <Interval NUM="5"><IntervalEnding>06:00</IntervalEnding><IntervalValue>-102.71</IntervalValue></Interval>
      <Interval NUM="6"><IntervalEnding>07:00</IntervalEnding><IntervalValue>-274.02</IntervalValue></Interval>
      <Interval NUM="7"><IntervalEnding>08:00</IntervalEnding><IntervalValue>-71.51</IntervalValue></Interval>
      <Interval NUM="8"><IntervalEnding>09:00</IntervalEnding><IntervalValue>96.30</IntervalValue></Interval>
      <Interval NUM="9"><IntervalEnding>10:00</IntervalEnding><IntervalValue>-202.91</IntervalValue></Interval>
      <Interval NUM="10"><IntervalEnding>11:00</IntervalEnding><IntervalValue>218.14</IntervalValue></Interval>
      <Interval NUM="11"><IntervalEnding>12:00</IntervalEnding><IntervalValue>106.82</IntervalValue></Interval>
      <Interval NUM="12"><IntervalEnding>13:00</IntervalEnding><IntervalValue>135.05</IntervalValue></Interval>
      <Interval NUM="13"><IntervalEnding>14:00</IntervalEnding><IntervalValue>-390.25</IntervalValue></Interval>
      <Interval NUM="14"><IntervalEnding>15:00</IntervalEnding><IntervalValue>-332.54</IntervalValue></Interval>
      <Interval NUM="15"><IntervalEnding>16:00</IntervalEnding><IntervalValue>-389.00</IntervalValue></Interval>
      <Interval NUM="16"><IntervalEnding>17:00</IntervalEnding><IntervalValue>105.46</IntervalValue></Interval>
      <Interval NUM="17"><IntervalEnding>18:00</IntervalEnding><IntervalValue>-221.04</IntervalValue></Interval>
      <Interval NUM="18"><IntervalEnding>19:00</IntervalEnding><IntervalValue>-23.33</IntervalValue></Interval>
      <Interval NUM="19"><IntervalEnding>20:00</IntervalEnding><IntervalValue>438.64</IntervalValue></Interval>
      <Interval NUM="20"><IntervalEnding>21:00</IntervalEnding><IntervalValue>-327.83</IntervalValue></Interval>
      <Interval NUM="21"><IntervalEnding>22:00</IntervalEnding><IntervalValue>106.95</IntervalValue></Interval>
      <Interval NUM="22"><IntervalEnding>23:00</IntervalEnding><IntervalValue>-117.72</IntervalValue></Interval>
      <Interval NUM="23"><IntervalEnding>24:00</IntervalEnding><IntervalValue>-107.76</IntervalValue></Interval>
    </ChargeType>
    <ChargeType>
      <AmountDescription>System Administration Fee</AmountDescription>
      <AmountCode>ESACAMT</AmountCode>
      <SortGroup>Charges</SortGroup>
      <SortOrder>3</SortOrder>
      <BillingDetails>
        <Activity>Previous</Activity>
        <SaveChannel>1</SaveChannel>
        <StatementType>RTM_INITIAL</StatementType>
        <Amount>1517.97</Amount>
        <BillAmount>1517.97</BillAmount>
      </BillingDetails>
      <BillingDetails>
        <Activity>Current</Activity>
        <SaveChannel>2</SaveChannel>
        <StatementType>RTM_FINAL</StatementType>
        <Amount>1525.78</Amount>
        <BillAmount>7.81</BillAmount>
      </BillingDetails>
      <NumberOfIntervals>92</NumberOfIntervals>
      <Interval NUM="1"><IntervalEnding>00:15</IntervalEnding><IntervalValue>18.01</IntervalValue></Interval>
      <Interval NUM="2"><IntervalEnding>00:30</IntervalEnding><IntervalValue>18.79</IntervalValue></Interval>
      <Interval NUM="3"><IntervalEnding>00:45</IntervalEnding><IntervalValue>13.53</IntervalValue></Interval>
      <Interval NUM="4"><IntervalEnding>01:00</IntervalEnding><IntervalValue>13.88</IntervalValue></Interval>
      <Interval NUM="5"><IntervalEnding>01:15</IntervalEnding><IntervalValue>16.43</IntervalValue></Interval>
      <Interval NUM="6"><IntervalEnding>01:30</IntervalEnding><IntervalValue>19.63</IntervalValue></Interval>
      <Interval NUM="7"><IntervalEnding>01:45</IntervalEnding><IntervalValue>13.40</IntervalValue></Interval>
      <Interval NUM="8"><IntervalEnding>02:00</IntervalEnding><IntervalValue>19.63</IntervalValue></Interval>
      <Interval NUM="9"><IntervalEnding>03:15</IntervalEnding><IntervalValue>17.16</IntervalValue></Interval>
      <Interval NUM="10"><IntervalEnding>03:30</IntervalEnding><IntervalValue>15.75</IntervalValue></Interval>
      <Interval NUM="11"><IntervalEnding>03:45</IntervalEnding><IntervalValue>17.83</IntervalValue></Interval>
      <Interval NUM="12"><IntervalEnding>04:00</IntervalEnding><IntervalValue>15.89</IntervalValue></Interval>
      <Interval NUM="13"><IntervalEnding>04:15</IntervalEnding><IntervalValue>18.06</IntervalValue></Interval>
      <Interval NUM="14"><IntervalEnding>04:30</IntervalEnding><IntervalValue>16.64</IntervalValue></Interval>
      <Interval NUM="15"><IntervalEnding>04:45</IntervalEnding><IntervalValue>18.95</IntervalValue></Interval>
      <Interval NUM="16"><IntervalEnding>05:00</IntervalEnding><IntervalValue>13.84</IntervalValue></Interval>
      <Interval NUM="17"><IntervalEnding>05:15</IntervalEnding><IntervalValue>15.63</IntervalValue></Interval>
      <Interval NUM="18"><IntervalEnding>05:30</IntervalEnding><IntervalValue>14.74</IntervalValue></Interval>
      <Interval NUM="19"><IntervalEnding>05:45</IntervalEnding><IntervalValue>18.10</IntervalValue></Interval>
      <Interval NUM="20"><IntervalEnding>06:00</IntervalEnding><IntervalValue>18.76</IntervalValue></Interval>
      <Interval NUM="21"><IntervalEnding>06:15</IntervalEnding><IntervalValue>15.96</IntervalValue></Interval>
      <Interval NUM="22"><IntervalEnding>06:30</IntervalEnding><IntervalValue>17.72</IntervalValue></Interval>
      <Interval NUM="23"><IntervalEnding>06:45</IntervalEnding><IntervalValue>13.81</IntervalValue></Interval>
      <Interval NUM="24"><IntervalEnding>07:00</IntervalEnding><IntervalValue>15.98</IntervalValue></Interval>
      <Interval NUM="25"><IntervalEnding>07:15</IntervalEnding><IntervalValue>15.67</IntervalValue></Interval>
      <Interval NUM="26"><IntervalEnding>07:30</IntervalEnding><IntervalValue>19.03</IntervalValue></Interval>
      <Interval NUM="27"><IntervalEnding>07:45</IntervalEnding><IntervalValue>14.80</IntervalValue></Interval>
      <Interval NUM="28"><IntervalEnding>08:00</IntervalEnding><IntervalValue>15.04</IntervalValue></Interval>
      <Interval NUM="29"><IntervalEnding>08:15</IntervalEnding><IntervalValue>17.08</IntervalValue></Interval>
      <Interval NUM="30"><IntervalEnding>08:30</IntervalEnding><IntervalValue>16.13</IntervalValue></Interval>
      <Interval NUM="31"><IntervalEnding>08:45</IntervalEnding><IntervalValue>17.88</IntervalValue></Interval>
      <Interval NUM="32"><IntervalEnding>09:00</IntervalEnding><IntervalValue>16.14</IntervalValue></Interval>
      <Interval NUM="33"><IntervalEnding>09:15</IntervalEnding><IntervalValue>19.09</IntervalValue></Interval>
      <Interval NUM="34"><IntervalEnding>09:30</IntervalEnding><IntervalValue>19.74</IntervalValue></Interval>
      <Interval NUM="35"><IntervalEnding>09:45</IntervalEnding><IntervalValue>13.51</IntervalValue></Interval>
      <Interval NUM="36"><IntervalEnding>10:00</IntervalEnding><IntervalValue>17.70</IntervalValue></Interval>
      <Interval NUM="37"><IntervalEnding>10:15</IntervalEnding><IntervalValue>17.47</IntervalValue></Interval>
      <Interval NUM="38"><IntervalEnding>10:30</IntervalEnding><IntervalValue>20.10</IntervalValue></Interval>
      <Interval NUM="39"><IntervalEnding>10:45</IntervalEnding><IntervalValue>19.15</IntervalValue></Interval>
      <Interval NUM="40"><IntervalEnding>11:00</IntervalEnding><IntervalValue>14.89</IntervalValue></Interval>
      <Interval NUM="41"><IntervalEnding>11:15</IntervalEnding><IntervalValue>12.84</IntervalValue></Interval>
      <Interval NUM="42"><IntervalEnding>11:30</IntervalEnding><IntervalValue>12.82</IntervalValue></Interval>
      <Interval NUM="43"><IntervalEnding>11:45</IntervalEnding><IntervalValue>18.96</IntervalValue></Interval>
      <Interval NUM="44"><IntervalEnding>12:00</IntervalEnding><IntervalValue>13.34</IntervalValue></Interval>
      <Interval NUM="45"><IntervalEnding>12:15</IntervalEnding><IntervalValue>20.06</IntervalValue></Interval>
      <Interval NUM="46"><IntervalEnding>12:30</IntervalEnding><IntervalValue>18.70</IntervalValue></Interval>
      <Interval NUM="47"><IntervalEnding>12:45</IntervalEnding><IntervalValue>16.40</IntervalValue></Interval>
      <Interval NUM="48"><IntervalEnding>13:00</IntervalEnding><IntervalValue>14.30</IntervalValue></Interval>
      <Interval NUM="49"><IntervalEnding>13:15</IntervalEnding><IntervalValue>15.09</IntervalValue></Interval>
      <Interval NUM="50"><IntervalEnding>13:30</IntervalEnding><IntervalValue>16.96</IntervalValue></Interval>
      <Interval NUM="51"><IntervalEnding>13:45</IntervalEnding><IntervalValue>17.90</IntervalValue></Interval>
      <Interval NUM="52"><IntervalEnding>14:00</IntervalEnding><IntervalValue>14.93</IntervalValue></Interval>
      <Interval NUM="53"><IntervalEnding>14:15</IntervalEnding><IntervalValue>16.80</IntervalValue></Interval>
      <Interval NUM="54"><IntervalEnding>14:30</IntervalEnding><IntervalValue>17.80</IntervalValue></Interval>
      <Interval NUM="55"><IntervalEnding>14:45</IntervalEnding><IntervalValue>15.91</IntervalValue></Interval>
      <Interval NUM="56"><IntervalEnding>15:00</IntervalEnding><IntervalValue>15.61</IntervalValue></Interval>
      <Interval NUM="57"><IntervalEnding>15:15</IntervalEnding><IntervalValue>12.82</IntervalValue></Interval>
      <Interval NUM="58"><IntervalEnding>15:30</IntervalEnding><IntervalValue>19.72</IntervalValue></Interval>
      <Interval NUM="59"><IntervalEnding>15:45</IntervalEnding><IntervalValue>19.91</IntervalValue></Interval>
      <Interval NUM="60"><IntervalEnding>16:00</IntervalEnding><IntervalValue>20.10</IntervalValue></Interval>
      <Interval NUM="61"><IntervalEnding>16:15</IntervalEnding><IntervalValue>18.03</IntervalValue></Interval>
      <Interval NUM="62"><IntervalEnding>16:30</IntervalEnding><IntervalValue>15.86</IntervalValue></Interval>
      <Interval NUM="63"><IntervalEnding>16:45</IntervalEnding><IntervalValue>17.63</IntervalValue></Interval>
      <Interval NUM="64"><IntervalEnding>17:00</IntervalEnding><IntervalValue>13.30</IntervalValue></Interval>
      <Interval NUM="65"><IntervalEnding>17:15</IntervalEnding><IntervalValue>14.86</IntervalValue></Interval>
      <Interval NUM="66"><IntervalEnding>17:30</IntervalEnding><IntervalValue>13.14</IntervalValue></Interval>
      <Interval NUM="67"><IntervalEnding>17:45</IntervalEnding><IntervalValue>15.38</IntervalValue></Interval>
      <Interval NUM="68"><IntervalEnding>18:00</IntervalEnding><IntervalValue>17.12</IntervalValue></Interval>
      <Interval NUM="69"><IntervalEnding>18:15</IntervalEnding><IntervalValue>17.66</IntervalValue></Interval>
      <Interval NUM="70"><IntervalEnding>18:30</IntervalEnding><IntervalValue>14.69</IntervalValue></Interval>
      <Interval NUM="71"><IntervalEnding>18:45</IntervalEnding><IntervalValue>16.10</IntervalValue></Interval>
      <Interval NUM="72"><IntervalEnding>19:00</IntervalEnding><IntervalValue>17.09</IntervalValue></Interval>
      <Interval NUM="73"><IntervalEnding>19:15</IntervalEnding><IntervalValue>15.05</IntervalValue></Interval>
      <Interval NUM="74"><IntervalEnding>19:30</IntervalEnding><IntervalValue>17.98</IntervalValue></Interval>
      <Interval NUM="75"><IntervalEnding>19:45</IntervalEnding><IntervalValue>19.97</IntervalValue></Interval>
      <Interval NUM="76"><IntervalEnding>20:00</IntervalEnding><IntervalValue>13.72</IntervalValue></Interval>
      <Interval NUM="77"><IntervalEnding>20:15</IntervalEnding><IntervalValue>15.30</IntervalValue></Interval>
      <Interval NUM="78"><IntervalEnding>20:30</IntervalEnding><IntervalValue>15.80</IntervalValue></Interval>
      <Interval NUM="79"><IntervalEnding>20:45</IntervalEnding><IntervalValue>17.51</IntervalValue></Interval>
      <Interval NUM="80"><IntervalEnding>21:00</IntervalEnding><IntervalValue>17.34</IntervalValue></Interval>
      <Interval NUM="81"><IntervalEnding>21:15</IntervalEnding><IntervalValue>14.05</IntervalValue></Interval>
      <Interval NUM="82"><IntervalEnding>21:30</IntervalEnding><IntervalValue>18.13</IntervalValue></Interval>
      <Interval NUM="83"><IntervalEnding>21:45</IntervalEnding><IntervalValue>16.01</IntervalValue></Interval>
      <Interval NUM="84"><IntervalEnding>22:00</IntervalEnding><IntervalValue>16.94</IntervalValue></Interval>
      <Interval NUM="85"><IntervalEnding>22:15</IntervalEnding><IntervalValue>19.25</IntervalValue></Interval>
      <Interval NUM="86"><IntervalEnding>22:30</IntervalEnding><IntervalValue>13.66</IntervalValue></Interval>
      <Interval NUM="87"><IntervalEnding>22:45</IntervalEnding><IntervalValue>13.78</IntervalValue></Interval>
      <Interval NUM="88"><IntervalEnding>23:00</IntervalEnding><IntervalValue>17.81</IntervalValue></Interval>
      <Interval NUM="89"><IntervalEnding>23:15</IntervalEnding><IntervalValue>17.50</IntervalValue></Interval>
      <Interval NUM="90"><IntervalEnding>23:30</IntervalEnding><IntervalValue>20.14</IntervalValue></Interval>
      <Interval NUM="91"><IntervalEnding>23:45</IntervalEnding><IntervalValue>16.03</IntervalValue></Interval>
      <Interval NUM="92"><IntervalEnding>24:00</IntervalEnding><IntervalValue>16.44</IntervalValue></Interval>
    </ChargeType>
    <ChargeType>
      <AmountDescription>Real-Time Revenue Neutrality</AmountDescription>
      <AmountCode>LARTRNAMT</AmountCode>
      <SortGroup>Charges</SortGroup>
      <SortOrder>4</SortOrder>
      <BillingDetails>
        <Activity>Previous</Activity>
        <SaveChannel>1</SaveChannel>
        <StatementType>RTM_INITIAL</StatementType>
        <Amount>42.40</Amount>
        <BillAmount>42.40</BillAmount>
      </BillingDetails>
      <BillingDetails>
        <Activity>Current</Activity>
        <SaveChannel>2</SaveChannel>
        <StatementType>RTM_FINAL</StatementType>
        <Amount>42.40</Amount>
        <BillAmount>0.00</BillAmount>
      </BillingDetails>
      <NumberOfIntervals>92</NumberOfIntervals>
      <Interval NUM="1"><IntervalEnding>00:15</IntervalEnding><IntervalValue>0.67</IntervalValue></Interval>
      <Interval NUM="2"><IntervalEnding>00:30</IntervalEnding><IntervalValue>-0.16</IntervalValue></Interval>
      <Interval NUM="3"><IntervalEnding>00:45</IntervalEnding><IntervalValue>-0.46</IntervalValue></Interval>
      <Interval NUM="4"><IntervalEnding>01:00</IntervalEnding><IntervalValue>0.89</IntervalValue></Interval>
      <Interval NUM="5"><IntervalEnding>01:15</IntervalEnding><IntervalValue>0.90</IntervalValue></Interval>
      <Interval NUM="6"><IntervalEnding>01:30</IntervalEnding><IntervalValue>-0.99</IntervalValue></Interval>
      <Interval NUM="7"><IntervalEnding>01:45</IntervalEnding><IntervalValue>1.42</IntervalValue></Interval>
      <Interval NUM="8"><IntervalEnding>02:00</IntervalEnding><IntervalValue>0.16</IntervalValue></Interval>
      <Interval NUM="9"><IntervalEnding>03:15</IntervalEnding><IntervalValue>1.34</IntervalValue></Interval>
      <Interval NUM="10"><IntervalEnding>03:30</IntervalEnding><IntervalValue>0.46</IntervalValue></Interval>
      <Interval NUM="11"><IntervalEnding>03:45</IntervalEnding><IntervalValue>-0.24</IntervalValue></Interval>
      <Interval NUM="12"><IntervalEnding>04:00</IntervalEnding><IntervalValue>-0.49</IntervalValue></Interval>
      <Interval NUM="13"><IntervalEnding>04:15</IntervalEnding><IntervalValue>-1.24</IntervalValue></Interval>
      <Interval NUM="14"><IntervalEnding>04:30</IntervalEnding><IntervalValue>1.15</IntervalValue></Interval>
      <Interval NUM="15"><IntervalEnding>04:45</IntervalEnding><IntervalValue>2.19</IntervalValue></Interval>
      <Interval NUM="16"><IntervalEnding>05:00</IntervalEnding><IntervalValue>-1.21</IntervalValue></Interval>
      <Interval NUM="17"><IntervalEnding>05:15</IntervalEnding><IntervalValue>-1.18</IntervalValue></Interval>
      <Interval NUM="18"><IntervalEnding>05:30</IntervalEnding><IntervalValue>-0.97</IntervalValue></Interval>
      <Interval NUM="19"><IntervalEnding>05:45</IntervalEnding><IntervalValue>-1.29</IntervalValue></Interval>
      <Interval NUM="20"><IntervalEnding>06:00</IntervalEnding><IntervalValue>1.93</IntervalValue></Interval>
      <Interval NUM="21"><IntervalEnding>06:15</IntervalEnding><IntervalValue>2.41</IntervalValue></Interval>
      <Interval NUM="22"><IntervalEnding>06:30</IntervalEnding><IntervalValue>1.79</IntervalValue></Interval>
      <Interval NUM="23"><IntervalEnding>06:45</IntervalEnding><IntervalValue>0.44</IntervalValue></Interval>
      <Interval NUM="24"><IntervalEnding>07:00</IntervalEnding><IntervalValue>-0.71</IntervalValue></Interval>
      <Interval NUM="25"><IntervalEnding>07:15</IntervalEnding><IntervalValue>0.31</IntervalValue></Interval>
      <Interval NUM="26"><IntervalEnding>07:30</IntervalEnding><IntervalValue>2.33</IntervalValue></Interval>
      <Interval NUM="27"><IntervalEnding>07:45</IntervalEnding><IntervalValue>1.02</IntervalValue></Interval>
      <Interval NUM="28"><IntervalEnding>08:00</IntervalEnding><IntervalValue>-0.31</IntervalValue></Interval>
      <Interval NUM="29"><IntervalEnding>08:15</IntervalEnding><IntervalValue>1.84</IntervalValue></Interval>
      <Interval NUM="30"><IntervalEnding>08:30</IntervalEnding><IntervalValue>1.83</IntervalValue></Interval>
      <Interval NUM="31"><IntervalEnding>08:45</IntervalEnding><IntervalValue>-0.85</IntervalValue></Interval>
      <Interval NUM="32"><IntervalEnding>09:00</IntervalEnding><IntervalValue>-0.43</IntervalValue></Interval>
      <Interval NUM="33"><IntervalEnding>09:15</IntervalEnding><IntervalValue>0.82</IntervalValue></Interval>
      <Interval NUM="34"><IntervalEnding>09:30</IntervalEnding><IntervalValue>-0.41</IntervalValue></Interval>
      <Interval NUM="35"><IntervalEnding>09:45</IntervalEnding><IntervalValue>-0.85</IntervalValue></Interval>
      <Interval NUM="36"><IntervalEnding>10:00</IntervalEnding><IntervalValue>-1.04</IntervalValue></Interval>
      <Interval NUM="37"><IntervalEnding>10:15</IntervalEnding><IntervalValue>-0.35</IntervalValue></Interval>
      <Interval NUM="38"><IntervalEnding>10:30</IntervalEnding><IntervalValue>-0.98</IntervalValue></Interval>
      <Interval NUM="39"><IntervalEnding>10:45</IntervalEnding><IntervalValue>2.22</IntervalValue></Interval>
      <Interval NUM="40"><IntervalEnding>11:00</IntervalEnding><IntervalValue>0.61</IntervalValue></Interval>
      <Interval NUM="41"><IntervalEnding>11:15</IntervalEnding><IntervalValue>2.07</IntervalValue></Interval>
      <Interval NUM="42"><IntervalEnding>11:30</IntervalEnding><IntervalValue>2.08</IntervalValue></Interval>
      <Interval NUM="43"><IntervalEnding>11:45</IntervalEnding><IntervalValue>1.00</IntervalValue></Interval>
      <Interval NUM="44"><IntervalEnding>12:00</IntervalEnding><IntervalValue>2.18</IntervalValue></Interval>
      <Interval NUM="45"><IntervalEnding>12:15</IntervalEnding><IntervalValue>1.08</IntervalValue></Interval>
      <Interval NUM="46"><IntervalEnding>12:30</IntervalEnding><IntervalValue>1.90</IntervalValue></Interval>
      <Interval NUM="47"><IntervalEnding>12:45</IntervalEnding><IntervalValue>-0.26</IntervalValue></Interval>
      <Interval NUM="48"><IntervalEnding>13:00</IntervalEnding><IntervalValue>1.13</IntervalValue></Interval>
      <Interval NUM="49"><IntervalEnding>13:15</IntervalEnding><IntervalValue>1.45</IntervalValue></Interval>
      <Interval NUM="50"><IntervalEnding>13:30</IntervalEnding><IntervalValue>1.28</IntervalValue></Interval>
      <Interval NUM="51"><IntervalEnding>13:45</IntervalEnding><IntervalValue>-0.05</IntervalValue></Interval>
      <Interval NUM="52"><IntervalEnding>14:00</IntervalEnding><IntervalValue>-1.08</IntervalValue></Interval>
      <Interval NUM="53"><IntervalEnding>14:15</IntervalEnding><IntervalValue>2.15</IntervalValue></Interval>
      <Interval NUM="54"><IntervalEnding>14:30</IntervalEnding><IntervalValue>1.41</IntervalValue></Interval>
      <Interval NUM="55"><IntervalEnding>14:45</IntervalEnding><IntervalValue>1.16</IntervalValue></Interval>
      <Interval NUM="56"><IntervalEnding>15:00</IntervalEnding><IntervalValue>0.89</IntervalValue></Interval>
      <Interval NUM="57"><IntervalEnding>15:15</IntervalEnding><IntervalValue>-1.25</IntervalValue></Interval>
      <Interval NUM="58"><IntervalEnding>15:30</IntervalEnding><IntervalValue>2.00</IntervalValue></Interval>
      <Interval NUM="59"><IntervalEnding>15:45</IntervalEnding><IntervalValue>2.21</IntervalValue></Interval>
      <Interval NUM="60"><IntervalEnding>16:00</IntervalEnding><IntervalValue>0.39</IntervalValue></Interval>
      <Interval NUM="61"><IntervalEnding>16:15</IntervalEnding><IntervalValue>-0.03</IntervalValue></Interval>
      <Interval NUM="62"><IntervalEnding>16:30</IntervalEnding><IntervalValue>2.25</IntervalValue></Interval>
      <Interval NUM="63"><IntervalEnding>16:45</IntervalEnding><IntervalValue>1.33</IntervalValue></Interval>
      <Interval NUM="64"><IntervalEnding>17:00</IntervalEnding><IntervalValue>-0.37</IntervalValue></Interval>
      <Interval NUM="65"><IntervalEnding>17:15</IntervalEnding><IntervalValue>0.43</IntervalValue></Interval>
      <Interval NUM="66"><IntervalEnding>17:30</IntervalEnding><IntervalValue>0.76</IntervalValue></Interval>
      <Interval NUM="67"><IntervalEnding>17:45</IntervalEnding><IntervalValue>-0.64</IntervalValue></Interval>
      <Interval NUM="68"><IntervalEnding>18:00</IntervalEnding><IntervalValue>-0.05</IntervalValue></Interval>
      <Interval NUM="69"><IntervalEnding>18:15</IntervalEnding><IntervalValue>1.95</IntervalValue></Interval>
      <Interval NUM="70"><IntervalEnding>18:30</IntervalEnding><IntervalValue>-0.25</IntervalValue></Interval>
      <Interval NUM="71"><IntervalEnding>18:45</IntervalEnding><IntervalValue>-1.48</IntervalValue></Interval>
      <Interval NUM="72"><IntervalEnding>19:00</IntervalEnding><IntervalValue>0.88</IntervalValue></Interval>
      <Interval NUM="73"><IntervalEnding>19:15</IntervalEnding><IntervalValue>-0.70</IntervalValue></Interval>
      <Interval NUM="74"><IntervalEnding>19:30</IntervalEnding><IntervalValue>0.35</IntervalValue></Interval>
      <Interval NUM="75"><IntervalEnding>19:45</IntervalEnding><IntervalValue>0.84</IntervalValue></Interval>
      <Interval NUM="76"><IntervalEnding>20:00</IntervalEnding><IntervalValue>-0.39</IntervalValue></Interval>
      <Interval NUM="77"><IntervalEnding>20:15</IntervalEnding><IntervalValue>1.38</IntervalValue></Interval>
      <Interval NUM="78"><IntervalEnding>20:30</IntervalEnding><IntervalValue>-0.59</IntervalValue></Interval>
      <Interval NUM="79"><IntervalEnding>20:45</IntervalEnding><IntervalValue>-1.29</IntervalValue></Interval>
      <Interval NUM="80"><IntervalEnding>21:00</IntervalEnding><IntervalValue>1.37</IntervalValue></Interval>
      <Interval NUM="81"><IntervalEnding>21:15</IntervalEnding><IntervalValue>2.10</IntervalValue></Interval>
      <Interval NUM="82"><IntervalEnding>21:30</IntervalEnding><IntervalValue>2.15</IntervalValue></Interval>
      <Interval NUM="83"><IntervalEnding>21:45</IntervalEnding><IntervalValue>0.13</IntervalValue></Interval>
      <Interval NUM="84"><IntervalEnding>22:00</IntervalEnding><IntervalValue>0.11</IntervalValue></Interval>
      <Interval NUM="85"><IntervalEnding>22:15</IntervalEnding><IntervalValue>1.96</IntervalValue></Interval>
      <Interval NUM="86"><IntervalEnding>22:30</IntervalEnding><IntervalValue>-0.72</IntervalValue></Interval>
      <Interval NUM="87"><IntervalEnding>22:45</IntervalEnding><IntervalValue>-1.18</IntervalValue></Interval>
      <Interval NUM="88"><IntervalEnding>23:00</IntervalEnding><IntervalValue>-1.41</IntervalValue></Interval>
      <Interval NUM="89"><IntervalEnding>23:15</IntervalEnding><IntervalValue>1.42</IntervalValue></Interval>
      <Interval NUM="90"><IntervalEnding>23:30</IntervalEnding><IntervalValue>0.25</IntervalValue></Interval>
      <Interval NUM="91"><IntervalEnding>23:45</IntervalEnding><IntervalValue>-1.04</IntervalValue></Interval>
      <Interval NUM="92"><IntervalEnding>24:00</IntervalEnding><IntervalValue>-1.43</IntervalValue></Interval>
    </ChargeType>
  </DataSection>
  <Summary>
    <History>
      <PrevStatementType>RTM_INITIAL</PrevStatementType>
      <PrevChannel>1</PrevChannel>
      <PrevTotal>-1201.04</PrevTotal>
      <InvoiceNumber>STL260313</InvoiceNumber>
    </History>
    <CurrentDollars>
      <StatementTotal>-388.82</StatementTotal>
      <NetAmount>812.22</NetAmount>
    </CurrentDollars>
  </Summary>
</Statement>
