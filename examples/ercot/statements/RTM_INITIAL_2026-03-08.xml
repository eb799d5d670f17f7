<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented: this is no file of ERCOT's. -->
<Statement>
  <AccountSection>
    <MarketType>RTM</MarketType>
    <OperatingDay>03/08/2026</OperatingDay>
    <BatchDate>03/13/2026</BatchDate>
    <StatementType>RTM_INITIAL</StatementType>
    <Channel>1</Channel>
    <ParticipantName>Example Power QSE LLC</ParticipantName>
    <AccountID>9990001112000</AccountID>
    <StatementID>RTM_INITIAL_20260308_9990001112000</StatementID>
  </AccountSection>
  <DataSection>
    <ChargeType>
      <AmountDescription>Real-Time Energy Imbalance</AmountDescription>
      <AmountCode>RTEIAMTQSETOT</AmountCode>
      <SortGroup>Charges</SortGroup>
      <SortOrder>1</SortOrder>
      <BillingDetails>
        <Activity>Current</Activity>
        <SaveChannel>1</SaveChannel>
        <StatementType>RTM_INITIAL</StatementType>
        <Amount>-793.61</Amount>
        <BillAmount>-793.61</BillAmount>
      </BillingDetails>
      <NumberOfIntervals>92</NumberOfIntervals>
      <Interval NUM="1"><IntervalEnding>00:15</IntervalEnding><IntervalValue>206.17</IntervalValue></Interval>
      <Interval NUM="2"><IntervalEnding>00:30</IntervalEnding><IntervalValue>267.00</IntervalValue></Interval>
      <Interval NUM="3"><IntervalEnding>00:45</IntervalEnding><IntervalValue>101.82</IntervalValue></Interval>
      <Interval NUM="4"><IntervalEnding>01:00</IntervalEnding><IntervalValue>43.18</IntervalValue></Interval>
      <Interval NUM="5"><IntervalEnding>01:15</IntervalEnding><IntervalValue>-333.85</IntervalValue></Interval>
      <Interval NUM="6"><IntervalEnding>01:30</IntervalEnding><IntervalValue>-50.86</IntervalValue></Interval>
      <Interval NUM="7"><IntervalEnding>01:45</IntervalEnding><IntervalValue>-241.01</IntervalValue></Interval>
      <Interval NUM="8"><IntervalEnding>02:00</IntervalEnding><IntervalValue>-127.12</IntervalValue></Interval>
      <Interval NUM="9"><IntervalEnding>03:15</IntervalEnding><IntervalValue>-116.70</IntervalValue></Interval>
      <Interval NUM="10"><IntervalEnding>03:30</IntervalEnding><IntervalValue>-207.15</IntervalValue></Interval>
      <Interval NUM="11"><IntervalEnding>03:45</IntervalEnding><IntervalValue>64.41</IntervalValue></Interval>
      <Interval NUM="12"><IntervalEnding>04:00</IntervalEnding><IntervalValue>-221.98</IntervalValue></Interval>
      <Interval NUM="13"><IntervalEnding>04:15</IntervalEnding><IntervalValue>102.09</IntervalValue></Interval>
      <Interval NUM="14"><IntervalEnding>04:30</IntervalEnding><IntervalValue>238.68</IntervalValue></Interval>
      <Interval NUM="15"><IntervalEnding>04:45</IntervalEnding><IntervalValue>475.02</IntervalValue></Interval>
      <Interval NUM="16"><IntervalEnding>05:00</IntervalEnding><IntervalValue>6.40</IntervalValue></Interval>
      <Interval NUM="17"><IntervalEnding>05:15</IntervalEnding><IntervalValue>266.27</IntervalValue></Interval>
      <Interval NUM="18"><IntervalEnding>05:30</IntervalEnding><IntervalValue>-7.94</IntervalValue></Interval>
      <Interval NUM="19"><IntervalEnding>05:45</IntervalEnding><IntervalValue>176.47</IntervalValue></Interval>
      <Interval NUM="20"><IntervalEnding>06:00</IntervalEnding><IntervalValue>38.57</IntervalValue></Interval>
      <Interval NUM="21"><IntervalEnding>06:15</IntervalEnding><IntervalValue>-162.38</IntervalValue></Interval>
      <Interval NUM="22"><IntervalEnding>06:30</IntervalEnding><IntervalValue>-94.38</IntervalValue></Interval>
      <Interval NUM="23"><IntervalEnding>06:45</IntervalEnding><IntervalValue>-237.28</IntervalValue></Interval>
      <Interval NUM="24"><IntervalEnding>07:00</IntervalEnding><IntervalValue>-110.91</IntervalValue></Interval>
      <Interval NUM="25"><IntervalEnding>07:15</IntervalEnding><IntervalValue>-68.53</IntervalValue></Interval>
      <Interval NUM="26"><IntervalEnding>07:30</IntervalEnding><IntervalValue>130.73</IntervalValue></Interval>
      <Interval NUM="27"><IntervalEnding>07:45</IntervalEnding><IntervalValue>-154.92</IntervalValue></Interval>
      <Interval NUM="28"><IntervalEnding>08:00</IntervalEnding><IntervalValue>146.22</IntervalValue></Interval>
      <Interval NUM="29"><IntervalEnding>08:15</IntervalEnding><IntervalValue>52.27</IntervalValue></Interval>
      <Interval NUM="30"><IntervalEnding>08:30</IntervalEnding><IntervalValue>109.74</IntervalValue></Interval>
      <Interval NUM="31"><IntervalEnding>08:45</IntervalEnding><IntervalValue>186.66</IntervalValue></Interval>
      <Interval NUM="32"><IntervalEnding>09:00</IntervalEnding><IntervalValue>-109.58</IntervalValue></Interval>
      <Interval NUM="33"><IntervalEnding>09:15</IntervalEnding><IntervalValue>89.24</IntervalValue></Interval>
      <Interval NUM="34"><IntervalEnding>09:30</IntervalEnding><IntervalValue>173.82</IntervalValue></Interval>
      <Interval NUM="35"><IntervalEnding>09:45</IntervalEnding><IntervalValue>-75.80</IntervalValue></Interval>
      <Interval NUM="36"><IntervalEnding>10:00</IntervalEnding><IntervalValue>137.62</IntervalValue></Interval>
      <Interval NUM="37"><IntervalEnding>10:15</IntervalEnding><IntervalValue>-84.26</IntervalValue></Interval>
      <Interval NUM="38"><IntervalEnding>10:30</IntervalEnding><IntervalValue>-154.22</IntervalValue></Interval>
      <Interval NUM="39"><IntervalEnding>10:45</IntervalEnding><IntervalValue>-132.23</IntervalValue></Interval>
      <Interval NUM="40"><IntervalEnding>11:00</IntervalEnding><IntervalValue>-176.13</IntervalValue></Interval>
      <Interval NUM="41"><IntervalEnding>11:15</IntervalEnding><IntervalValue>-435.52</IntervalValue></Interval>
      <Interval NUM="42"><IntervalEnding>11:30</IntervalEnding><IntervalValue>-191.55</IntervalValue></Interval>
      <Interval NUM="43"><IntervalEnding>11:45</IntervalEnding><IntervalValue>-8.90</IntervalValue></Interval>
      <Interval NUM="44"><IntervalEnding>12:00</IntervalEnding><IntervalValue>-156.71</IntervalValue></Interval>
      <Interval NUM="45"><IntervalEnding>12:15</IntervalEnding><IntervalValue>446.75</IntervalValue></Interval>
      <Interval NUM="46"><IntervalEnding>12:30</IntervalEnding><IntervalValue>2.42</IntervalValue></Interval>
      <Interval NUM="47"><IntervalEnding>12:45</IntervalEnding><IntervalValue>-89.96</IntervalValue></Interval>
      <Interval NUM="48"><IntervalEnding>13:00</IntervalEnding><IntervalValue>-74.95</IntervalValue></Interval>
      <Interval NUM="49"><IntervalEnding>13:15</IntervalEnding><IntervalValue>-135.96</IntervalValue></Interval>
      <Interval NUM="50"><IntervalEnding>13:30</IntervalEnding><IntervalValue>-188.44</IntervalValue></Interval>
      <Interval NUM="51"><IntervalEnding>13:45</IntervalEnding><IntervalValue>-177.68</IntervalValue></Interval>
      <Interval NUM="52"><IntervalEnding>14:00</IntervalEnding><IntervalValue>-218.57</IntervalValue></Interval>
      <Interval NUM="53"><IntervalEnding>14:15</IntervalEnding><IntervalValue>19.21</IntervalValue></Interval>
      <Interval NUM="54"><IntervalEnding>14:30</IntervalEnding><IntervalValue>240.27</IntervalValue></Interval>
      <Interval NUM="55"><IntervalEnding>14:45</IntervalEnding><IntervalValue>-64.84</IntervalValue></Interval>
      <Interval NUM="56"><IntervalEnding>15:00</IntervalEnding><IntervalValue>-88.38</IntervalValue></Interval>
      <Interval NUM="57"><IntervalEnding>15:15</IntervalEnding><IntervalValue>-74.31</IntervalValue></Interval>
      <Interval NUM="58"><IntervalEnding>15:30</IntervalEnding><IntervalValue>307.71</IntervalValue></Interval>
      <Interval NUM="59"><IntervalEnding>15:45</IntervalEnding><IntervalValue>122.76</IntervalValue></Interval>
      <Interval NUM="60"><IntervalEnding>16:00</IntervalEnding><IntervalValue>377.86</IntervalValue></Interval>
      <Interval NUM="61"><IntervalEnding>16:15</IntervalEnding><IntervalValue>151.72</IntervalValue></Interval>
      <Interval NUM="62"><IntervalEnding>16:30</IntervalEnding><IntervalValue>-7.62</IntervalValue></Interval>
      <Interval NUM="63"><IntervalEnding>16:45</IntervalEnding><IntervalValue>43.72</IntervalValue></Interval>
      <Interval NUM="64"><IntervalEnding>17:00</IntervalEnding><IntervalValue>-232.74</IntervalValue></Interval>
      <Interval NUM="65"><IntervalEnding>17:15</IntervalEnding><IntervalValue>37.23</IntervalValue></Interval>
      <Interval NUM="66"><IntervalEnding>17:30</IntervalEnding><IntervalValue>-282.23</IntervalValue></Interval>
      <Interval NUM="67"><IntervalEnding>17:45</IntervalEnding><IntervalValue>-53.06</IntervalValue></Interval>
      <Interval NUM="68"><IntervalEnding>18:00</IntervalEnding><IntervalValue>114.75</IntervalValue></Interval>
      <Interval NUM="69"><IntervalEnding>18:15</IntervalEnding><IntervalValue>-122.39</IntervalValue></Interval>
      <Interval NUM="70"><IntervalEnding>18:30</IntervalEnding><IntervalValue>-142.39</IntervalValue></Interval>
      <Interval NUM="71"><IntervalEnding>18:45</IntervalEnding><IntervalValue>-155.11</IntervalValue></Interval>
      <Interval NUM="72"><IntervalEnding>19:00</IntervalEnding><IntervalValue>-230.46</IntervalValue></Interval>
      <Interval NUM="73"><IntervalEnding>19:15</IntervalEnding><IntervalValue>-244.46</IntervalValue></Interval>
      <Interval NUM="74"><IntervalEnding>19:30</IntervalEnding><IntervalValue>5.87</IntervalValue></Interval>
      <Interval NUM="75"><IntervalEnding>19:45</IntervalEnding><IntervalValue>144.42</IntervalValue></Interval>
      <Interval NUM="76"><IntervalEnding>20:00</IntervalEnding><IntervalValue>-273.89</IntervalValue></Interval>
      <Interval NUM="77"><IntervalEnding>20:15</IntervalEnding><IntervalValue>-195.63</IntervalValue></Interval>
      <Interval NUM="78"><IntervalEnding>20:30</IntervalEnding><IntervalValue>27.07</IntervalValue></Interval>
      <Interval NUM="79"><IntervalEnding>20:45</IntervalEnding><IntervalValue>114.70</IntervalValue></Interval>
      <Interval NUM="80"><IntervalEnding>21:00</IntervalEnding><IntervalValue>264.19</IntervalValue></Interval>
      <Interval NUM="81"><IntervalEnding>21:15</IntervalEnding><IntervalValue>-3.15</IntervalValue></Interval>
      <Interval NUM="82"><IntervalEnding>21:30</IntervalEnding><IntervalValue>195.71</IntervalValue></Interval>
      <Interval NUM="83"><IntervalEnding>21:45</IntervalEnding><IntervalValue>82.83</IntervalValue></Interval>
      <Interval NUM="84"><IntervalEnding>22:00</IntervalEnding><IntervalValue>-96.28</IntervalValue></Interval>
      <Interval NUM="85"><IntervalEnding>22:15</IntervalEnding><IntervalValue>166.96</IntervalValue></Interval>
      <Interval NUM="86"><IntervalEnding>22:30</IntervalEnding><IntervalValue>-69.89</IntervalValue></Interval>
      <Interval NUM="87"><IntervalEnding>22:45</IntervalEnding><IntervalValue>-384.39</IntervalValue></Interval>
      <Interval NUM="88"><IntervalEnding>23:00</IntervalEnding><IntervalValue>-158.16</IntervalValue></Interval>
      <Interval NUM="89"><IntervalEnding>23:15</IntervalEnding><IntervalValue>307.98</IntervalValue></Interval>
      <Interval NUM="90"><IntervalEnding>23:30</IntervalEnding><IntervalValue>404.74</IntervalValue></Interval>
      <Interval NUM="91"><IntervalEnding>23:45</IntervalEnding><IntervalValue>19.57</IntervalValue></Interval>
      <Interval NUM="92"><IntervalEnding>24:00</IntervalEnding><IntervalValue>20.42</IntervalValue></Interval>
    </ChargeType>
    <ChargeType>
      <AmountDescription>Real-Time PTP Obligation</AmountDescription>
      <AmountCode>RTOBLAMTQSETOT</AmountCode>
      <SortGroup>Charges</SortGroup>
      <SortOrder>2</SortOrder>
      <BillingDetails>
        <Activity>Current</Activity>
        <SaveChannel>1</SaveChannel>
        <StatementType>RTM_INITIAL</StatementType>
        <Amount>-1967.80</Amount>
        <BillAmount>-1967.80</BillAmount>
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
        <Activity>Current</Activity>
        <SaveChannel>1</SaveChannel>
        <StatementType>RTM_INITIAL</StatementType>
        <Amount>1517.97</Amount>
        <BillAmount>1517.97</BillAmount>
      </BillingDetails>
      <NumberOfIntervals>92</NumberOfIntervals>
      <Interval NUM="1"><IntervalEnding>00:15</IntervalEnding><IntervalValue>17.91</IntervalValue></Interval>
      <Interval NUM="2"><IntervalEnding>00:30</IntervalEnding><IntervalValue>19.05</IntervalValue></Interval>
      <Interval NUM="3"><IntervalEnding>00:45</IntervalEnding><IntervalValue>13.64</IntervalValue></Interval>
      <Interval NUM="4"><IntervalEnding>01:00</IntervalEnding><IntervalValue>13.76</IntervalValue></Interval>
      <Interval NUM="5"><IntervalEnding>01:15</IntervalEnding><IntervalValue>16.05</IntervalValue></Interval>
      <Interval NUM="6"><IntervalEnding>01:30</IntervalEnding><IntervalValue>19.29</IntervalValue></Interval>
      <Interval NUM="7"><IntervalEnding>01:45</IntervalEnding><IntervalValue>13.04</IntervalValue></Interval>
      <Interval NUM="8"><IntervalEnding>02:00</IntervalEnding><IntervalValue>19.93</IntervalValue></Interval>
      <Interval NUM="9"><IntervalEnding>03:15</IntervalEnding><IntervalValue>17.07</IntervalValue></Interval>
      <Interval NUM="10"><IntervalEnding>03:30</IntervalEnding><IntervalValue>15.66</IntervalValue></Interval>
      <Interval NUM="11"><IntervalEnding>03:45</IntervalEnding><IntervalValue>17.44</IntervalValue></Interval>
      <Interval NUM="12"><IntervalEnding>04:00</IntervalEnding><IntervalValue>15.62</IntervalValue></Interval>
      <Interval NUM="13"><IntervalEnding>04:15</IntervalEnding><IntervalValue>17.63</IntervalValue></Interval>
      <Interval NUM="14"><IntervalEnding>04:30</IntervalEnding><IntervalValue>16.52</IntervalValue></Interval>
      <Interval NUM="15"><IntervalEnding>04:45</IntervalEnding><IntervalValue>18.76</IntervalValue></Interval>
      <Interval NUM="16"><IntervalEnding>05:00</IntervalEnding><IntervalValue>13.66</IntervalValue></Interval>
      <Interval NUM="17"><IntervalEnding>05:15</IntervalEnding><IntervalValue>15.76</IntervalValue></Interval>
      <Interval NUM="18"><IntervalEnding>05:30</IntervalEnding><IntervalValue>14.77</IntervalValue></Interval>
      <Interval NUM="19"><IntervalEnding>05:45</IntervalEnding><IntervalValue>17.61</IntervalValue></Interval>
      <Interval NUM="20"><IntervalEnding>06:00</IntervalEnding><IntervalValue>18.39</IntervalValue></Interval>
      <Interval NUM="21"><IntervalEnding>06:15</IntervalEnding><IntervalValue>16.02</IntervalValue></Interval>
      <Interval NUM="22"><IntervalEnding>06:30</IntervalEnding><IntervalValue>17.33</IntervalValue></Interval>
      <Interval NUM="23"><IntervalEnding>06:45</IntervalEnding><IntervalValue>13.55</IntervalValue></Interval>
      <Interval NUM="24"><IntervalEnding>07:00</IntervalEnding><IntervalValue>16.25</IntervalValue></Interval>
      <Interval NUM="25"><IntervalEnding>07:15</IntervalEnding><IntervalValue>15.81</IntervalValue></Interval>
      <Interval NUM="26"><IntervalEnding>07:30</IntervalEnding><IntervalValue>18.72</IntervalValue></Interval>
      <Interval NUM="27"><IntervalEnding>07:45</IntervalEnding><IntervalValue>14.83</IntervalValue></Interval>
      <Interval NUM="28"><IntervalEnding>08:00</IntervalEnding><IntervalValue>15.41</IntervalValue></Interval>
      <Interval NUM="29"><IntervalEnding>08:15</IntervalEnding><IntervalValue>17.24</IntervalValue></Interval>
      <Interval NUM="30"><IntervalEnding>08:30</IntervalEnding><IntervalValue>16.32</IntervalValue></Interval>
      <Interval NUM="31"><IntervalEnding>08:45</IntervalEnding><IntervalValue>17.79</IntervalValue></Interval>
      <Interval NUM="32"><IntervalEnding>09:00</IntervalEnding><IntervalValue>16.26</IntervalValue></Interval>
      <Interval NUM="33"><IntervalEnding>09:15</IntervalEnding><IntervalValue>18.77</IntervalValue></Interval>
      <Interval NUM="34"><IntervalEnding>09:30</IntervalEnding><IntervalValue>20.08</IntervalValue></Interval>
      <Interval NUM="35"><IntervalEnding>09:45</IntervalEnding><IntervalValue>12.96</IntervalValue></Interval>
      <Interval NUM="36"><IntervalEnding>10:00</IntervalEnding><IntervalValue>17.48</IntervalValue></Interval>
      <Interval NUM="37"><IntervalEnding>10:15</IntervalEnding><IntervalValue>17.51</IntervalValue></Interval>
      <Interval NUM="38"><IntervalEnding>10:30</IntervalEnding><IntervalValue>19.55</IntervalValue></Interval>
      <Interval NUM="39"><IntervalEnding>10:45</IntervalEnding><IntervalValue>18.91</IntervalValue></Interval>
      <Interval NUM="40"><IntervalEnding>11:00</IntervalEnding><IntervalValue>15.08</IntervalValue></Interval>
      <Interval NUM="41"><IntervalEnding>11:15</IntervalEnding><IntervalValue>12.65</IntervalValue></Interval>
      <Interval NUM="42"><IntervalEnding>11:30</IntervalEnding><IntervalValue>13.01</IntervalValue></Interval>
      <Interval NUM="43"><IntervalEnding>11:45</IntervalEnding><IntervalValue>18.84</IntervalValue></Interval>
      <Interval NUM="44"><IntervalEnding>12:00</IntervalEnding><IntervalValue>13.45</IntervalValue></Interval>
      <Interval NUM="45"><IntervalEnding>12:15</IntervalEnding><IntervalValue>20.30</IntervalValue></Interval>
      <Interval NUM="46"><IntervalEnding>12:30</IntervalEnding><IntervalValue>18.32</IntervalValue></Interval>
      <Interval NUM="47"><IntervalEnding>12:45</IntervalEnding><IntervalValue>16.04</IntervalValue></Interval>
      <Interval NUM="48"><IntervalEnding>13:00</IntervalEnding><IntervalValue>14.64</IntervalValue></Interval>
      <Interval NUM="49"><IntervalEnding>13:15</IntervalEnding><IntervalValue>15.18</IntervalValue></Interval>
      <Interval NUM="50"><IntervalEnding>13:30</IntervalEnding><IntervalValue>16.84</IntervalValue></Interval>
      <Interval NUM="51"><IntervalEnding>13:45</IntervalEnding><IntervalValue>17.56</IntervalValue></Interval>
      <Interval NUM="52"><IntervalEnding>14:00</IntervalEnding><IntervalValue>14.93</IntervalValue></Interval>
      <Interval NUM="53"><IntervalEnding>14:15</IntervalEnding><IntervalValue>16.44</IntervalValue></Interval>
      <Interval NUM="54"><IntervalEnding>14:30</IntervalEnding><IntervalValue>17.74</IntervalValue></Interval>
      <Interval NUM="55"><IntervalEnding>14:45</IntervalEnding><IntervalValue>15.99</IntervalValue></Interval>
      <Interval NUM="56"><IntervalEnding>15:00</IntervalEnding><IntervalValue>15.30</IntervalValue></Interval>
      <Interval NUM="57"><IntervalEnding>15:15</IntervalEnding><IntervalValue>12.52</IntervalValue></Interval>
      <Interval NUM="58"><IntervalEnding>15:30</IntervalEnding><IntervalValue>19.60</IntervalValue></Interval>
      <Interval NUM="59"><IntervalEnding>15:45</IntervalEnding><IntervalValue>20.24</IntervalValue></Interval>
      <Interval NUM="60"><IntervalEnding>16:00</IntervalEnding><IntervalValue>20.02</IntervalValue></Interval>
      <Interval NUM="61"><IntervalEnding>16:15</IntervalEnding><IntervalValue>17.57</IntervalValue></Interval>
      <Interval NUM="62"><IntervalEnding>16:30</IntervalEnding><IntervalValue>15.76</IntervalValue></Interval>
      <Interval NUM="63"><IntervalEnding>16:45</IntervalEnding><IntervalValue>17.25</IntervalValue></Interval>
      <Interval NUM="64"><IntervalEnding>17:00</IntervalEnding><IntervalValue>12.75</IntervalValue></Interval>
      <Interval NUM="65"><IntervalEnding>17:15</IntervalEnding><IntervalValue>14.81</IntervalValue></Interval>
      <Interval NUM="66"><IntervalEnding>17:30</IntervalEnding><IntervalValue>12.66</IntervalValue></Interval>
      <Interval NUM="67"><IntervalEnding>17:45</IntervalEnding><IntervalValue>15.13</IntervalValue></Interval>
      <Interval NUM="68"><IntervalEnding>18:00</IntervalEnding><IntervalValue>16.93</IntervalValue></Interval>
      <Interval NUM="69"><IntervalEnding>18:15</IntervalEnding><IntervalValue>17.69</IntervalValue></Interval>
      <Interval NUM="70"><IntervalEnding>18:30</IntervalEnding><IntervalValue>14.86</IntervalValue></Interval>
      <Interval NUM="71"><IntervalEnding>18:45</IntervalEnding><IntervalValue>16.15</IntervalValue></Interval>
      <Interval NUM="72"><IntervalEnding>19:00</IntervalEnding><IntervalValue>16.89</IntervalValue></Interval>
      <Interval NUM="73"><IntervalEnding>19:15</IntervalEnding><IntervalValue>15.00</IntervalValue></Interval>
      <Interval NUM="74"><IntervalEnding>19:30</IntervalEnding><IntervalValue>17.81</IntervalValue></Interval>
      <Interval NUM="75"><IntervalEnding>19:45</IntervalEnding><IntervalValue>19.58</IntervalValue></Interval>
      <Interval NUM="76"><IntervalEnding>20:00</IntervalEnding><IntervalValue>14.01</IntervalValue></Interval>
      <Interval NUM="77"><IntervalEnding>20:15</IntervalEnding><IntervalValue>14.84</IntervalValue></Interval>
      <Interval NUM="78"><IntervalEnding>20:30</IntervalEnding><IntervalValue>15.98</IntervalValue></Interval>
      <Interval NUM="79"><IntervalEnding>20:45</IntervalEnding><IntervalValue>17.40</IntervalValue></Interval>
      <Interval NUM="80"><IntervalEnding>21:00</IntervalEnding><IntervalValue>17.61</IntervalValue></Interval>
      <Interval NUM="81"><IntervalEnding>21:15</IntervalEnding><IntervalValue>14.11</IntervalValue></Interval>
      <Interval NUM="82"><IntervalEnding>21:30</IntervalEnding><IntervalValue>18.41</IntervalValue></Interval>
      <Interval NUM="83"><IntervalEnding>21:45</IntervalEnding><IntervalValue>16.21</IntervalValue></Interval>
      <Interval NUM="84"><IntervalEnding>22:00</IntervalEnding><IntervalValue>16.90</IntervalValue></Interval>
      <Interval NUM="85"><IntervalEnding>22:15</IntervalEnding><IntervalValue>19.11</IntervalValue></Interval>
      <Interval NUM="86"><IntervalEnding>22:30</IntervalEnding><IntervalValue>13.26</IntervalValue></Interval>
      <Interval NUM="87"><IntervalEnding>22:45</IntervalEnding><IntervalValue>14.09</IntervalValue></Interval>
      <Interval NUM="88"><IntervalEnding>23:00</IntervalEnding><IntervalValue>17.31</IntervalValue></Interval>
      <Interval NUM="89"><IntervalEnding>23:15</IntervalEnding><IntervalValue>17.70</IntervalValue></Interval>
      <Interval NUM="90"><IntervalEnding>23:30</IntervalEnding><IntervalValue>20.26</IntervalValue></Interval>
      <Interval NUM="91"><IntervalEnding>23:45</IntervalEnding><IntervalValue>16.32</IntervalValue></Interval>
      <Interval NUM="92"><IntervalEnding>24:00</IntervalEnding><IntervalValue>16.57</IntervalValue></Interval>
    </ChargeType>
    <ChargeType>
      <AmountDescription>Real-Time Revenue Neutrality</AmountDescription>
      <AmountCode>LARTRNAMT</AmountCode>
      <SortGroup>Charges</SortGroup>
      <SortOrder>4</SortOrder>
      <BillingDetails>
        <Activity>Current</Activity>
        <SaveChannel>1</SaveChannel>
        <StatementType>RTM_INITIAL</StatementType>
        <Amount>42.40</Amount>
        <BillAmount>42.40</BillAmount>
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
    <CurrentDollars>
      <StatementTotal>-1201.04</StatementTotal>
      <NetAmount>-1201.04</NetAmount>
    </CurrentDollars>
  </Summary>
</Statement>
