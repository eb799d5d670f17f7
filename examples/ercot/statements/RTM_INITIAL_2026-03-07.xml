<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented: this is no file of ERCOT's. -->
<Statement>
  <AccountSection>
    <MarketType>RTM</MarketType>
    <OperatingDay>03/07/2026</OperatingDay>
    <BatchDate>03/12/2026</BatchDate>
    <StatementType>RTM_INITIAL</StatementType>
    <Channel>1</Channel>
    <ParticipantName>Example Power QSE LLC</ParticipantName>
    <AccountID>9990001112000</AccountID>
    <StatementID>RTM_INITIAL_20260307_9990001112000</StatementID>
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
        <Amount>155.21</Amount>
        <BillAmount>155.21</BillAmount>
      </BillingDetails>
      <NumberOfIntervals>96</NumberOfIntervals>
      <Interval NUM="1"><IntervalEnding>00:15</IntervalEnding><IntervalValue>-345.26</IntervalValue></Interval>
      <Interval NUM="2"><IntervalEnding>00:30</IntervalEnding><IntervalValue>-397.31</IntervalValue></Interval>
      <Interval NUM="3"><IntervalEnding>00:45</IntervalEnding><IntervalValue>-44.25</IntervalValue></Interval>
      <Interval NUM="4"><IntervalEnding>01:00</IntervalEnding><IntervalValue>-40.50</IntervalValue></Interval>
      <Interval NUM="5"><IntervalEnding>01:15</IntervalEnding><IntervalValue>162.75</IntervalValue></Interval>
      <Interval NUM="6"><IntervalEnding>01:30</IntervalEnding><IntervalValue>-313.85</IntervalValue></Interval>
      <Interval NUM="7"><IntervalEnding>01:45</IntervalEnding><IntervalValue>128.47</IntervalValue></Interval>
      <Interval NUM="8"><IntervalEnding>02:00</IntervalEnding><IntervalValue>269.78</IntervalValue></Interval>
      <Interval NUM="9"><IntervalEnding>02:15</IntervalEnding><IntervalValue>-48.19</IntervalValue></Interval>
      <Interval NUM="10"><IntervalEnding>02:30</IntervalEnding><IntervalValue>-94.55</IntervalValue></Interval>
      <Interval NUM="11"><IntervalEnding>02:45</IntervalEnding><IntervalValue>-201.19</IntervalValue></Interval>
      <Interval NUM="12"><IntervalEnding>03:00</IntervalEnding><IntervalValue>87.93</IntervalValue></Interval>
      <Interval NUM="13"><IntervalEnding>03:15</IntervalEnding><IntervalValue>-12.35</IntervalValue></Interval>
      <Interval NUM="14"><IntervalEnding>03:30</IntervalEnding><IntervalValue>-244.13</IntervalValue></Interval>
      <Interval NUM="15"><IntervalEnding>03:45</IntervalEnding><IntervalValue>-69.77</IntervalValue></Interval>
      <Interval NUM="16"><IntervalEnding>04:00</IntervalEnding><IntervalValue>-59.16</IntervalValue></Interval>
      <Interval NUM="17"><IntervalEnding>04:15</IntervalEnding><IntervalValue>44.60</IntervalValue></Interval>
      <Interval NUM="18"><IntervalEnding>04:30</IntervalEnding><IntervalValue>-175.17</IntervalValue></Interval>
      <Interval NUM="19"><IntervalEnding>04:45</IntervalEnding><IntervalValue>114.43</IntervalValue></Interval>
      <Interval NUM="20"><IntervalEnding>05:00</IntervalEnding><IntervalValue>-234.30</IntervalValue></Interval>
      <Interval NUM="21"><IntervalEnding>05:15</IntervalEnding><IntervalValue>21.60</IntervalValue></Interval>
      <Interval NUM="22"><IntervalEnding>05:30</IntervalEnding><IntervalValue>133.09</IntervalValue></Interval>
      <Interval NUM="23"><IntervalEnding>05:45</IntervalEnding><IntervalValue>-25.22</IntervalValue></Interval>
      <Interval NUM="24"><IntervalEnding>06:00</IntervalEnding><IntervalValue>11.27</IntervalValue></Interval>
      <Interval NUM="25"><IntervalEnding>06:15</IntervalEnding><IntervalValue>112.15</IntervalValue></Interval>
      <Interval NUM="26"><IntervalEnding>06:30</IntervalEnding><IntervalValue>-42.00</IntervalValue></Interval>
      <Interval NUM="27"><IntervalEnding>06:45</IntervalEnding><IntervalValue>340.53</IntervalValue></Interval>
      <Interval NUM="28"><IntervalEnding>07:00</IntervalEnding><IntervalValue>-32.43</IntervalValue></Interval>
      <Interval NUM="29"><IntervalEnding>07:15</IntervalEnding><IntervalValue>-18.13</IntervalValue></Interval>
      <Interval NUM="30"><IntervalEnding>07:30</IntervalEnding><IntervalValue>-130.66</IntervalValue></Interval>
      <Interval NUM="31"><IntervalEnding>07:45</IntervalEnding><IntervalValue>-197.12</IntervalValue></Interval>
      <Interval NUM="32"><IntervalEnding>08:00</IntervalEnding><IntervalValue>-517.02</IntervalValue></Interval>
      <Interval NUM="33"><IntervalEnding>08:15</IntervalEnding><IntervalValue>9.40</IntervalValue></Interval>
      <Interval NUM="34"><IntervalEnding>08:30</IntervalEnding><IntervalValue>124.41</IntervalValue></Interval>
      <Interval NUM="35"><IntervalEnding>08:45</IntervalEnding><IntervalValue>113.70</IntervalValue></Interval>
      <Interval NUM="36"><IntervalEnding>09:00</IntervalEnding><IntervalValue>138.12</IntervalValue></Interval>
      <Interval NUM="37"><IntervalEnding>09:15</IntervalEnding><IntervalValue>-23.66</IntervalValue></Interval>
      <Interval NUM="38"><IntervalEnding>09:30</IntervalEnding><IntervalValue>-44.86</IntervalValue></Interval>
      <Interval NUM="39"><IntervalEnding>09:45</IntervalEnding><IntervalValue>139.96</IntervalValue></Interval>
      <Interval NUM="40"><IntervalEnding>10:00</IntervalEnding><IntervalValue>277.98</IntervalValue></Interval>
      <Interval NUM="41"><IntervalEnding>10:15</IntervalEnding><IntervalValue>286.31</IntervalValue></Interval>
      <Interval NUM="42"><IntervalEnding>10:30</IntervalEnding><IntervalValue>398.69</IntervalValue></Interval>
      <Interval NUM="43"><IntervalEnding>10:45</IntervalEnding><IntervalValue>19.80</IntervalValue></Interval>
      <Interval NUM="44"><IntervalEnding>11:00</IntervalEnding><IntervalValue>292.50</IntervalValue></Interval>
      <Interval NUM="45"><IntervalEnding>11:15</IntervalEnding><IntervalValue>190.19</IntervalValue></Interval>
      <Interval NUM="46"><IntervalEnding>11:30</IntervalEnding><IntervalValue>-6.43</IntervalValue></Interval>
      <Interval NUM="47"><IntervalEnding>11:45</IntervalEnding><IntervalValue>199.07</IntervalValue></Interval>
      <Interval NUM="48"><IntervalEnding>12:00</IntervalEnding><IntervalValue>26.38</IntervalValue></Interval>
      <Interval NUM="49"><IntervalEnding>12:15</IntervalEnding><IntervalValue>187.03</IntervalValue></Interval>
      <Interval NUM="50"><IntervalEnding>12:30</IntervalEnding><IntervalValue>7.10</IntervalValue></Interval>
      <Interval NUM="51"><IntervalEnding>12:45</IntervalEnding><IntervalValue>190.67</IntervalValue></Interval>
      <Interval NUM="52"><IntervalEnding>13:00</IntervalEnding><IntervalValue>-90.40</IntervalValue></Interval>
      <Interval NUM="53"><IntervalEnding>13:15</IntervalEnding><IntervalValue>-89.18</IntervalValue></Interval>
      <Interval NUM="54"><IntervalEnding>13:30</IntervalEnding><IntervalValue>25.68</IntervalValue></Interval>
      <Interval NUM="55"><IntervalEnding>13:45</IntervalEnding><IntervalValue>24.94</IntervalValue></Interval>
      <Interval NUM="56"><IntervalEnding>14:00</IntervalEnding><IntervalValue>32.60</IntervalValue></Interval>
      <Interval NUM="57"><IntervalEnding>14:15</IntervalEnding><IntervalValue>-225.72</IntervalValue></Interval>
      <Interval NUM="58"><IntervalEnding>14:30</IntervalEnding><IntervalValue>-123.61</IntervalValue></Interval>
      <Interval NUM="59"><IntervalEnding>14:45</IntervalEnding><IntervalValue>-472.24</IntervalValue></Interval>
      <Interval NUM="60"><IntervalEnding>15:00</IntervalEnding><IntervalValue>6.23</IntervalValue></Interval>
      <Interval NUM="61"><IntervalEnding>15:15</IntervalEnding><IntervalValue>-45.71</IntervalValue></Interval>
      <Interval NUM="62"><IntervalEnding>15:30</IntervalEnding><IntervalValue>67.88</IntervalValue></Interval>
      <Interval NUM="63"><IntervalEnding>15:45</IntervalEnding><IntervalValue>73.39</IntervalValue></Interval>
      <Interval NUM="64"><IntervalEnding>16:00</IntervalEnding><IntervalValue>151.03</IntervalValue></Interval>
      <Interval NUM="65"><IntervalEnding>16:15</IntervalEnding><IntervalValue>86.48</IntervalValue></Interval>
      <Interval NUM="66"><IntervalEnding>16:30</IntervalEnding><IntervalValue>-28.48</IntervalValue></Interval>
      <Interval NUM="67"><IntervalEnding>16:45</IntervalEnding><IntervalValue>-11.24</IntervalValue></Interval>
      <Interval NUM="68"><IntervalEnding>17:00</IntervalEnding><IntervalValue>-107.09</IntervalValue></Interval>
      <Interval NUM="69"><IntervalEnding>17:15</IntervalEnding><IntervalValue>-29.61</IntervalValue></Interval>
      <Interval NUM="70"><IntervalEnding>17:30</IntervalEnding><IntervalValue>210.17</IntervalValue></Interval>
      <Interval NUM="71"><IntervalEnding>17:45</IntervalEnding><IntervalValue>203.13</IntervalValue></Interval>
      <Interval NUM="72"><IntervalEnding>18:00</IntervalEnding><IntervalValue>180.82</IntervalValue></Interval>
      <Interval NUM="73"><IntervalEnding>18:15</IntervalEnding><IntervalValue>-56.77</IntervalValue></Interval>
      <Interval NUM="74"><IntervalEnding>18:30</IntervalEnding><IntervalValue>-36.36</IntervalValue></Interval>
      <Interval NUM="75"><IntervalEnding>18:45</IntervalEnding><IntervalValue>-174.14</IntervalValue></Interval>
      <Interval NUM="76"><IntervalEnding>19:00</IntervalEnding><IntervalValue>-9.51</IntervalValue></Interval>
      <Interval NUM="77"><IntervalEnding>19:15</IntervalEnding><IntervalValue>11.88</IntervalValue></Interval>
      <Interval NUM="78"><IntervalEnding>19:30</IntervalEnding><IntervalValue>117.30</IntervalValue></Interval>
      <Interval NUM="79"><IntervalEnding>19:45</IntervalEnding><IntervalValue>-311.01</IntervalValue></Interval>
      <Interval NUM="80"><IntervalEnding>20:00</IntervalEnding><IntervalValue>-89.93</IntervalValue></Interval>
      <Interval NUM="81"><IntervalEnding>20:15</IntervalEnding><IntervalValue>-58.75</IntervalValue></Interval>
      <Interval NUM="82"><IntervalEnding>20:30</IntervalEnding><IntervalValue>-4.92</IntervalValue></Interval>
      <Interval NUM="83"><IntervalEnding>20:45</IntervalEnding><IntervalValue>-52.04</IntervalValue></Interval>
      <Interval NUM="84"><IntervalEnding>21:00</IntervalEnding><IntervalValue>40.26</IntervalValue></Interval>
      <Interval NUM="85"><IntervalEnding>21:15</IntervalEnding><IntervalValue>178.24</IntervalValue></Interval>
      <Interval NUM="86"><IntervalEnding>21:30</IntervalEnding><IntervalValue>92.60</IntervalValue></Interval>
      <Interval NUM="87"><IntervalEnding>21:45</IntervalEnding><IntervalValue>419.03</IntervalValue></Interval>
      <Interval NUM="88"><IntervalEnding>22:00</IntervalEnding><IntervalValue>8.99</IntervalValue></Interval>
      <Interval NUM="89"><IntervalEnding>22:15</IntervalEnding><IntervalValue>-215.38</IntervalValue></Interval>
      <Interval NUM="90"><IntervalEnding>22:30</IntervalEnding><IntervalValue>107.09</IntervalValue></Interval>
      <Interval NUM="91"><IntervalEnding>22:45</IntervalEnding><IntervalValue>84.40</IntervalValue></Interval>
      <Interval NUM="92"><IntervalEnding>23:00</IntervalEnding><IntervalValue>-105.67</IntervalValue></Interval>
      <Interval NUM="93"><IntervalEnding>23:15</IntervalEnding><IntervalValue>-39.71</IntervalValue></Interval>
      <Interval NUM="94"><IntervalEnding>23:30</IntervalEnding><IntervalValue>-273.14</IntervalValue></Interval>
      <Interval NUM="95"><IntervalEnding>23:45</IntervalEnding><IntervalValue>-5.47</IntervalValue></Interval>
      <Interval NUM="96"><IntervalEnding>24:00</IntervalEnding><IntervalValue>-21.25</IntervalValue></Interval>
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
        <Amount>690.33</Amount>
        <BillAmount>690.33</BillAmount>
      </BillingDetails>
      <NumberOfIntervals>24</NumberOfIntervals>
      <Interval NUM="1"><IntervalEnding>01:00</IntervalEnding><IntervalValue>11.19</IntervalValue></Interval>
      <Interval NUM="2"><IntervalEnding>02:00</IntervalEnding><IntervalValue>-313.56</IntervalValue></Interval>
      <Interval NUM="3"><IntervalEnding>03:00</IntervalEnding><IntervalValue>-31.40</IntervalValue></Interval>
      <Interval NUM="4"><IntervalEnding>04:00</IntervalEnding><IntervalValue>68.44</IntervalValue></Interval>
      <Interval NUM="5"><IntervalEnding>05:00</IntervalEnding><IntervalValue>107.02</IntervalValue></Interval>
      <Interval NUM="6"><IntervalEnding>06:00</IntervalEnding><IntervalValue>-5.48</IntervalValue></Interval>
      <Interval NUM="7"><IntervalEnding>07:00</IntervalEnding><IntervalValue>130.02</IntervalValue></Interval>
      <Interval NUM="8"><IntervalEnding>08:00</IntervalEnding><IntervalValue>47.72</IntervalValue></Interval>
      <Interval NUM="9"><IntervalEnding>09:00</IntervalEnding><IntervalValue>-10.56</IntervalValue></Interval>
      <Interval NUM="10"><IntervalEnding>10:00</IntervalEnding><IntervalValue>85.59</IntervalValue></Interval>
      <Interval NUM="11"><IntervalEnding>11:00</IntervalEnding><IntervalValue>332.39</IntervalValue></Interval>
      <Interval NUM="12"><IntervalEnding>12:00</IntervalEnding><IntervalValue>3.66</IntervalValue></Interval>
      <Interval NUM="13"><IntervalEnding>13:00</IntervalEnding><IntervalValue>442.16</IntervalValue></Interval>
      <Interval NUM="14"><IntervalEnding>14:00</IntervalEnding><IntervalValue>-143.04</IntervalValue></Interval>
      <Interval NUM="15"><IntervalEnding>15:00</IntervalEnding><IntervalValue>-279.73</IntervalValue></Interval>
      <Interval NUM="16"><IntervalEnding>16:00</IntervalEnding><IntervalValue>-166.87</IntervalValue></Interval>
      <Interval NUM="17"><IntervalEnding>17:00</IntervalEnding><IntervalValue>253.25</IntervalValue></Interval>
      <Interval NUM="18"><IntervalEnding>18:00</IntervalEnding><IntervalValue>-245.02</IntervalValue></Interval>
      <Interval NUM="19"><IntervalEnding>19:00</IntervalEnding><IntervalValue>-43.61</IntervalValue></Interval>
      <Interval NUM="20"><IntervalEnding>20:00</IntervalEnding><IntervalValue>0.64</IntervalValue></Interval>
      <Interval NUM="21"><IntervalEnding>21:00</IntervalEnding><IntervalValue>489.51</IntervalValue></Interval>
      <Interval NUM="22"><IntervalEnding>22:00</IntervalEnding><IntervalValue>317.25</IntervalValue></Interval>
      <Interval NUM="23"><IntervalEnding>23:00</IntervalEnding><IntervalValue>-167.47</IntervalValue></Interval>
      <Interval NUM="24"><IntervalEnding>24:00</IntervalEnding><IntervalValue>-191.77</IntervalValue></Interval>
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
        <Amount>1585.85</Amount>
        <BillAmount>1585.85</BillAmount>
      </BillingDetails>
      <NumberOfIntervals>96</NumberOfIntervals>
      <Interval NUM="1"><IntervalEnding>00:15</IntervalEnding><IntervalValue>12.97</IntervalValue></Interval>
      <Interval NUM="2"><IntervalEnding>00:30</IntervalEnding><IntervalValue>13.30</IntervalValue></Interval>
      <Interval NUM="3"><IntervalEnding>00:45</IntervalEnding><IntervalValue>14.16</IntervalValue></Interval>
      <Interval NUM="4"><IntervalEnding>01:00</IntervalEnding><IntervalValue>16.65</IntervalValue></Interval>
      <Interval NUM="5"><IntervalEnding>01:15</IntervalEnding><IntervalValue>18.69</IntervalValue></Interval>
      <Interval NUM="6"><IntervalEnding>01:30</IntervalEnding><IntervalValue>14.29</IntervalValue></Interval>
      <Interval NUM="7"><IntervalEnding>01:45</IntervalEnding><IntervalValue>19.83</IntervalValue></Interval>
      <Interval NUM="8"><IntervalEnding>02:00</IntervalEnding><IntervalValue>18.90</IntervalValue></Interval>
      <Interval NUM="9"><IntervalEnding>02:15</IntervalEnding><IntervalValue>15.38</IntervalValue></Interval>
      <Interval NUM="10"><IntervalEnding>02:30</IntervalEnding><IntervalValue>13.63</IntervalValue></Interval>
      <Interval NUM="11"><IntervalEnding>02:45</IntervalEnding><IntervalValue>15.31</IntervalValue></Interval>
      <Interval NUM="12"><IntervalEnding>03:00</IntervalEnding><IntervalValue>18.18</IntervalValue></Interval>
      <Interval NUM="13"><IntervalEnding>03:15</IntervalEnding><IntervalValue>15.62</IntervalValue></Interval>
      <Interval NUM="14"><IntervalEnding>03:30</IntervalEnding><IntervalValue>16.38</IntervalValue></Interval>
      <Interval NUM="15"><IntervalEnding>03:45</IntervalEnding><IntervalValue>15.02</IntervalValue></Interval>
      <Interval NUM="16"><IntervalEnding>04:00</IntervalEnding><IntervalValue>14.56</IntervalValue></Interval>
      <Interval NUM="17"><IntervalEnding>04:15</IntervalEnding><IntervalValue>16.29</IntervalValue></Interval>
      <Interval NUM="18"><IntervalEnding>04:30</IntervalEnding><IntervalValue>14.85</IntervalValue></Interval>
      <Interval NUM="19"><IntervalEnding>04:45</IntervalEnding><IntervalValue>18.43</IntervalValue></Interval>
      <Interval NUM="20"><IntervalEnding>05:00</IntervalEnding><IntervalValue>13.43</IntervalValue></Interval>
      <Interval NUM="21"><IntervalEnding>05:15</IntervalEnding><IntervalValue>14.47</IntervalValue></Interval>
      <Interval NUM="22"><IntervalEnding>05:30</IntervalEnding><IntervalValue>16.42</IntervalValue></Interval>
      <Interval NUM="23"><IntervalEnding>05:45</IntervalEnding><IntervalValue>15.68</IntervalValue></Interval>
      <Interval NUM="24"><IntervalEnding>06:00</IntervalEnding><IntervalValue>19.58</IntervalValue></Interval>
      <Interval NUM="25"><IntervalEnding>06:15</IntervalEnding><IntervalValue>17.22</IntervalValue></Interval>
      <Interval NUM="26"><IntervalEnding>06:30</IntervalEnding><IntervalValue>13.46</IntervalValue></Interval>
      <Interval NUM="27"><IntervalEnding>06:45</IntervalEnding><IntervalValue>18.93</IntervalValue></Interval>
      <Interval NUM="28"><IntervalEnding>07:00</IntervalEnding><IntervalValue>13.22</IntervalValue></Interval>
      <Interval NUM="29"><IntervalEnding>07:15</IntervalEnding><IntervalValue>17.45</IntervalValue></Interval>
      <Interval NUM="30"><IntervalEnding>07:30</IntervalEnding><IntervalValue>16.38</IntervalValue></Interval>
      <Interval NUM="31"><IntervalEnding>07:45</IntervalEnding><IntervalValue>16.30</IntervalValue></Interval>
      <Interval NUM="32"><IntervalEnding>08:00</IntervalEnding><IntervalValue>12.72</IntervalValue></Interval>
      <Interval NUM="33"><IntervalEnding>08:15</IntervalEnding><IntervalValue>13.30</IntervalValue></Interval>
      <Interval NUM="34"><IntervalEnding>08:30</IntervalEnding><IntervalValue>15.52</IntervalValue></Interval>
      <Interval NUM="35"><IntervalEnding>08:45</IntervalEnding><IntervalValue>17.02</IntervalValue></Interval>
      <Interval NUM="36"><IntervalEnding>09:00</IntervalEnding><IntervalValue>15.28</IntervalValue></Interval>
      <Interval NUM="37"><IntervalEnding>09:15</IntervalEnding><IntervalValue>18.67</IntervalValue></Interval>
      <Interval NUM="38"><IntervalEnding>09:30</IntervalEnding><IntervalValue>13.05</IntervalValue></Interval>
      <Interval NUM="39"><IntervalEnding>09:45</IntervalEnding><IntervalValue>17.08</IntervalValue></Interval>
      <Interval NUM="40"><IntervalEnding>10:00</IntervalEnding><IntervalValue>19.10</IntervalValue></Interval>
      <Interval NUM="41"><IntervalEnding>10:15</IntervalEnding><IntervalValue>20.06</IntervalValue></Interval>
      <Interval NUM="42"><IntervalEnding>10:30</IntervalEnding><IntervalValue>19.20</IntervalValue></Interval>
      <Interval NUM="43"><IntervalEnding>10:45</IntervalEnding><IntervalValue>18.26</IntervalValue></Interval>
      <Interval NUM="44"><IntervalEnding>11:00</IntervalEnding><IntervalValue>17.46</IntervalValue></Interval>
      <Interval NUM="45"><IntervalEnding>11:15</IntervalEnding><IntervalValue>16.86</IntervalValue></Interval>
      <Interval NUM="46"><IntervalEnding>11:30</IntervalEnding><IntervalValue>15.20</IntervalValue></Interval>
      <Interval NUM="47"><IntervalEnding>11:45</IntervalEnding><IntervalValue>19.37</IntervalValue></Interval>
      <Interval NUM="48"><IntervalEnding>12:00</IntervalEnding><IntervalValue>14.07</IntervalValue></Interval>
      <Interval NUM="49"><IntervalEnding>12:15</IntervalEnding><IntervalValue>18.72</IntervalValue></Interval>
      <Interval NUM="50"><IntervalEnding>12:30</IntervalEnding><IntervalValue>16.85</IntervalValue></Interval>
      <Interval NUM="51"><IntervalEnding>12:45</IntervalEnding><IntervalValue>17.28</IntervalValue></Interval>
      <Interval NUM="52"><IntervalEnding>13:00</IntervalEnding><IntervalValue>13.25</IntervalValue></Interval>
      <Interval NUM="53"><IntervalEnding>13:15</IntervalEnding><IntervalValue>17.24</IntervalValue></Interval>
      <Interval NUM="54"><IntervalEnding>13:30</IntervalEnding><IntervalValue>18.78</IntervalValue></Interval>
      <Interval NUM="55"><IntervalEnding>13:45</IntervalEnding><IntervalValue>18.38</IntervalValue></Interval>
      <Interval NUM="56"><IntervalEnding>14:00</IntervalEnding><IntervalValue>16.13</IntervalValue></Interval>
      <Interval NUM="57"><IntervalEnding>14:15</IntervalEnding><IntervalValue>14.72</IntervalValue></Interval>
      <Interval NUM="58"><IntervalEnding>14:30</IntervalEnding><IntervalValue>16.47</IntervalValue></Interval>
      <Interval NUM="59"><IntervalEnding>14:45</IntervalEnding><IntervalValue>13.78</IntervalValue></Interval>
      <Interval NUM="60"><IntervalEnding>15:00</IntervalEnding><IntervalValue>19.08</IntervalValue></Interval>
      <Interval NUM="61"><IntervalEnding>15:15</IntervalEnding><IntervalValue>16.40</IntervalValue></Interval>
      <Interval NUM="62"><IntervalEnding>15:30</IntervalEnding><IntervalValue>16.97</IntervalValue></Interval>
      <Interval NUM="63"><IntervalEnding>15:45</IntervalEnding><IntervalValue>14.93</IntervalValue></Interval>
      <Interval NUM="64"><IntervalEnding>16:00</IntervalEnding><IntervalValue>19.23</IntervalValue></Interval>
      <Interval NUM="65"><IntervalEnding>16:15</IntervalEnding><IntervalValue>19.44</IntervalValue></Interval>
      <Interval NUM="66"><IntervalEnding>16:30</IntervalEnding><IntervalValue>15.57</IntervalValue></Interval>
      <Interval NUM="67"><IntervalEnding>16:45</IntervalEnding><IntervalValue>15.73</IntervalValue></Interval>
      <Interval NUM="68"><IntervalEnding>17:00</IntervalEnding><IntervalValue>16.50</IntervalValue></Interval>
      <Interval NUM="69"><IntervalEnding>17:15</IntervalEnding><IntervalValue>16.38</IntervalValue></Interval>
      <Interval NUM="70"><IntervalEnding>17:30</IntervalEnding><IntervalValue>16.70</IntervalValue></Interval>
      <Interval NUM="71"><IntervalEnding>17:45</IntervalEnding><IntervalValue>18.75</IntervalValue></Interval>
      <Interval NUM="72"><IntervalEnding>18:00</IntervalEnding><IntervalValue>17.58</IntervalValue></Interval>
      <Interval NUM="73"><IntervalEnding>18:15</IntervalEnding><IntervalValue>13.38</IntervalValue></Interval>
      <Interval NUM="74"><IntervalEnding>18:30</IntervalEnding><IntervalValue>18.43</IntervalValue></Interval>
      <Interval NUM="75"><IntervalEnding>18:45</IntervalEnding><IntervalValue>14.30</IntervalValue></Interval>
      <Interval NUM="76"><IntervalEnding>19:00</IntervalEnding><IntervalValue>17.28</IntervalValue></Interval>
      <Interval NUM="77"><IntervalEnding>19:15</IntervalEnding><IntervalValue>17.25</IntervalValue></Interval>
      <Interval NUM="78"><IntervalEnding>19:30</IntervalEnding><IntervalValue>19.00</IntervalValue></Interval>
      <Interval NUM="79"><IntervalEnding>19:45</IntervalEnding><IntervalValue>12.82</IntervalValue></Interval>
      <Interval NUM="80"><IntervalEnding>20:00</IntervalEnding><IntervalValue>14.99</IntervalValue></Interval>
      <Interval NUM="81"><IntervalEnding>20:15</IntervalEnding><IntervalValue>16.85</IntervalValue></Interval>
      <Interval NUM="82"><IntervalEnding>20:30</IntervalEnding><IntervalValue>17.71</IntervalValue></Interval>
      <Interval NUM="83"><IntervalEnding>20:45</IntervalEnding><IntervalValue>20.04</IntervalValue></Interval>
      <Interval NUM="84"><IntervalEnding>21:00</IntervalEnding><IntervalValue>19.50</IntervalValue></Interval>
      <Interval NUM="85"><IntervalEnding>21:15</IntervalEnding><IntervalValue>16.36</IntervalValue></Interval>
      <Interval NUM="86"><IntervalEnding>21:30</IntervalEnding><IntervalValue>16.70</IntervalValue></Interval>
      <Interval NUM="87"><IntervalEnding>21:45</IntervalEnding><IntervalValue>18.67</IntervalValue></Interval>
      <Interval NUM="88"><IntervalEnding>22:00</IntervalEnding><IntervalValue>14.31</IntervalValue></Interval>
      <Interval NUM="89"><IntervalEnding>22:15</IntervalEnding><IntervalValue>15.81</IntervalValue></Interval>
      <Interval NUM="90"><IntervalEnding>22:30</IntervalEnding><IntervalValue>19.93</IntervalValue></Interval>
      <Interval NUM="91"><IntervalEnding>22:45</IntervalEnding><IntervalValue>18.39</IntervalValue></Interval>
      <Interval NUM="92"><IntervalEnding>23:00</IntervalEnding><IntervalValue>19.30</IntervalValue></Interval>
      <Interval NUM="93"><IntervalEnding>23:15</IntervalEnding><IntervalValue>17.72</IntervalValue></Interval>
      <Interval NUM="94"><IntervalEnding>23:30</IntervalEnding><IntervalValue>13.75</IntervalValue></Interval>
      <Interval NUM="95"><IntervalEnding>23:45</IntervalEnding><IntervalValue>18.00</IntervalValue></Interval>
      <Interval NUM="96"><IntervalEnding>24:00</IntervalEnding><IntervalValue>13.30</IntervalValue></Interval>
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
        <Amount>25.68</Amount>
        <BillAmount>25.68</BillAmount>
      </BillingDetails>
      <NumberOfIntervals>96</NumberOfIntervals>
      <Interval NUM="1"><IntervalEnding>00:15</IntervalEnding><IntervalValue>1.36</IntervalValue></Interval>
      <Interval NUM="2"><IntervalEnding>00:30</IntervalEnding><IntervalValue>-0.86</IntervalValue></Interval>
      <Interval NUM="3"><IntervalEnding>00:45</IntervalEnding><IntervalValue>2.25</IntervalValue></Interval>
      <Interval NUM="4"><IntervalEnding>01:00</IntervalEnding><IntervalValue>1.25</IntervalValue></Interval>
      <Interval NUM="5"><IntervalEnding>01:15</IntervalEnding><IntervalValue>-0.81</IntervalValue></Interval>
      <Interval NUM="6"><IntervalEnding>01:30</IntervalEnding><IntervalValue>-0.40</IntervalValue></Interval>
      <Interval NUM="7"><IntervalEnding>01:45</IntervalEnding><IntervalValue>0.48</IntervalValue></Interval>
      <Interval NUM="8"><IntervalEnding>02:00</IntervalEnding><IntervalValue>-0.71</IntervalValue></Interval>
      <Interval NUM="9"><IntervalEnding>02:15</IntervalEnding><IntervalValue>0.55</IntervalValue></Interval>
      <Interval NUM="10"><IntervalEnding>02:30</IntervalEnding><IntervalValue>0.93</IntervalValue></Interval>
      <Interval NUM="11"><IntervalEnding>02:45</IntervalEnding><IntervalValue>0.65</IntervalValue></Interval>
      <Interval NUM="12"><IntervalEnding>03:00</IntervalEnding><IntervalValue>0.70</IntervalValue></Interval>
      <Interval NUM="13"><IntervalEnding>03:15</IntervalEnding><IntervalValue>-0.46</IntervalValue></Interval>
      <Interval NUM="14"><IntervalEnding>03:30</IntervalEnding><IntervalValue>2.03</IntervalValue></Interval>
      <Interval NUM="15"><IntervalEnding>03:45</IntervalEnding><IntervalValue>0.29</IntervalValue></Interval>
      <Interval NUM="16"><IntervalEnding>04:00</IntervalEnding><IntervalValue>-0.03</IntervalValue></Interval>
      <Interval NUM="17"><IntervalEnding>04:15</IntervalEnding><IntervalValue>0.90</IntervalValue></Interval>
      <Interval NUM="18"><IntervalEnding>04:30</IntervalEnding><IntervalValue>2.31</IntervalValue></Interval>
      <Interval NUM="19"><IntervalEnding>04:45</IntervalEnding><IntervalValue>-0.97</IntervalValue></Interval>
      <Interval NUM="20"><IntervalEnding>05:00</IntervalEnding><IntervalValue>-0.64</IntervalValue></Interval>
      <Interval NUM="21"><IntervalEnding>05:15</IntervalEnding><IntervalValue>1.00</IntervalValue></Interval>
      <Interval NUM="22"><IntervalEnding>05:30</IntervalEnding><IntervalValue>0.47</IntervalValue></Interval>
      <Interval NUM="23"><IntervalEnding>05:45</IntervalEnding><IntervalValue>1.83</IntervalValue></Interval>
      <Interval NUM="24"><IntervalEnding>06:00</IntervalEnding><IntervalValue>0.83</IntervalValue></Interval>
      <Interval NUM="25"><IntervalEnding>06:15</IntervalEnding><IntervalValue>-0.29</IntervalValue></Interval>
      <Interval NUM="26"><IntervalEnding>06:30</IntervalEnding><IntervalValue>-0.51</IntervalValue></Interval>
      <Interval NUM="27"><IntervalEnding>06:45</IntervalEnding><IntervalValue>-1.50</IntervalValue></Interval>
      <Interval NUM="28"><IntervalEnding>07:00</IntervalEnding><IntervalValue>-0.46</IntervalValue></Interval>
      <Interval NUM="29"><IntervalEnding>07:15</IntervalEnding><IntervalValue>1.12</IntervalValue></Interval>
      <Interval NUM="30"><IntervalEnding>07:30</IntervalEnding><IntervalValue>0.72</IntervalValue></Interval>
      <Interval NUM="31"><IntervalEnding>07:45</IntervalEnding><IntervalValue>1.78</IntervalValue></Interval>
      <Interval NUM="32"><IntervalEnding>08:00</IntervalEnding><IntervalValue>1.68</IntervalValue></Interval>
      <Interval NUM="33"><IntervalEnding>08:15</IntervalEnding><IntervalValue>1.17</IntervalValue></Interval>
      <Interval NUM="34"><IntervalEnding>08:30</IntervalEnding><IntervalValue>0.28</IntervalValue></Interval>
      <Interval NUM="35"><IntervalEnding>08:45</IntervalEnding><IntervalValue>-0.15</IntervalValue></Interval>
      <Interval NUM="36"><IntervalEnding>09:00</IntervalEnding><IntervalValue>-1.20</IntervalValue></Interval>
      <Interval NUM="37"><IntervalEnding>09:15</IntervalEnding><IntervalValue>1.49</IntervalValue></Interval>
      <Interval NUM="38"><IntervalEnding>09:30</IntervalEnding><IntervalValue>-0.43</IntervalValue></Interval>
      <Interval NUM="39"><IntervalEnding>09:45</IntervalEnding><IntervalValue>2.05</IntervalValue></Interval>
      <Interval NUM="40"><IntervalEnding>10:00</IntervalEnding><IntervalValue>1.73</IntervalValue></Interval>
      <Interval NUM="41"><IntervalEnding>10:15</IntervalEnding><IntervalValue>-0.96</IntervalValue></Interval>
      <Interval NUM="42"><IntervalEnding>10:30</IntervalEnding><IntervalValue>-0.42</IntervalValue></Interval>
      <Interval NUM="43"><IntervalEnding>10:45</IntervalEnding><IntervalValue>0.01</IntervalValue></Interval>
      <Interval NUM="44"><IntervalEnding>11:00</IntervalEnding><IntervalValue>1.28</IntervalValue></Interval>
      <Interval NUM="45"><IntervalEnding>11:15</IntervalEnding><IntervalValue>2.24</IntervalValue></Interval>
      <Interval NUM="46"><IntervalEnding>11:30</IntervalEnding><IntervalValue>-1.05</IntervalValue></Interval>
      <Interval NUM="47"><IntervalEnding>11:45</IntervalEnding><IntervalValue>-1.20</IntervalValue></Interval>
      <Interval NUM="48"><IntervalEnding>12:00</IntervalEnding><IntervalValue>1.57</IntervalValue></Interval>
      <Interval NUM="49"><IntervalEnding>12:15</IntervalEnding><IntervalValue>-1.01</IntervalValue></Interval>
      <Interval NUM="50"><IntervalEnding>12:30</IntervalEnding><IntervalValue>-1.48</IntervalValue></Interval>
      <Interval NUM="51"><IntervalEnding>12:45</IntervalEnding><IntervalValue>1.92</IntervalValue></Interval>
      <Interval NUM="52"><IntervalEnding>13:00</IntervalEnding><IntervalValue>-1.46</IntervalValue></Interval>
      <Interval NUM="53"><IntervalEnding>13:15</IntervalEnding><IntervalValue>-0.21</IntervalValue></Interval>
      <Interval NUM="54"><IntervalEnding>13:30</IntervalEnding><IntervalValue>0.20</IntervalValue></Interval>
      <Interval NUM="55"><IntervalEnding>13:45</IntervalEnding><IntervalValue>1.75</IntervalValue></Interval>
      <Interval NUM="56"><IntervalEnding>14:00</IntervalEnding><IntervalValue>-0.12</IntervalValue></Interval>
      <Interval NUM="57"><IntervalEnding>14:15</IntervalEnding><IntervalValue>0.45</IntervalValue></Interval>
      <Interval NUM="58"><IntervalEnding>14:30</IntervalEnding><IntervalValue>0.18</IntervalValue></Interval>
      <Interval NUM="59"><IntervalEnding>14:45</IntervalEnding><IntervalValue>-0.89</IntervalValue></Interval>
      <Interval NUM="60"><IntervalEnding>15:00</IntervalEnding><IntervalValue>1.16</IntervalValue></Interval>
      <Interval NUM="61"><IntervalEnding>15:15</IntervalEnding><IntervalValue>2.09</IntervalValue></Interval>
      <Interval NUM="62"><IntervalEnding>15:30</IntervalEnding><IntervalValue>-0.25</IntervalValue></Interval>
      <Interval NUM="63"><IntervalEnding>15:45</IntervalEnding><IntervalValue>0.05</IntervalValue></Interval>
      <Interval NUM="64"><IntervalEnding>16:00</IntervalEnding><IntervalValue>-0.85</IntervalValue></Interval>
      <Interval NUM="65"><IntervalEnding>16:15</IntervalEnding><IntervalValue>-0.83</IntervalValue></Interval>
      <Interval NUM="66"><IntervalEnding>16:30</IntervalEnding><IntervalValue>1.03</IntervalValue></Interval>
      <Interval NUM="67"><IntervalEnding>16:45</IntervalEnding><IntervalValue>2.19</IntervalValue></Interval>
      <Interval NUM="68"><IntervalEnding>17:00</IntervalEnding><IntervalValue>-1.07</IntervalValue></Interval>
      <Interval NUM="69"><IntervalEnding>17:15</IntervalEnding><IntervalValue>0.44</IntervalValue></Interval>
      <Interval NUM="70"><IntervalEnding>17:30</IntervalEnding><IntervalValue>0.50</IntervalValue></Interval>
      <Interval NUM="71"><IntervalEnding>17:45</IntervalEnding><IntervalValue>-1.18</IntervalValue></Interval>
      <Interval NUM="72"><IntervalEnding>18:00</IntervalEnding><IntervalValue>-0.42</IntervalValue></Interval>
      <Interval NUM="73"><IntervalEnding>18:15</IntervalEnding><IntervalValue>2.10</IntervalValue></Interval>
      <Interval NUM="74"><IntervalEnding>18:30</IntervalEnding><IntervalValue>-1.20</IntervalValue></Interval>
      <Interval NUM="75"><IntervalEnding>18:45</IntervalEnding><IntervalValue>-0.45</IntervalValue></Interval>
      <Interval NUM="76"><IntervalEnding>19:00</IntervalEnding><IntervalValue>0.67</IntervalValue></Interval>
      <Interval NUM="77"><IntervalEnding>19:15</IntervalEnding><IntervalValue>2.04</IntervalValue></Interval>
      <Interval NUM="78"><IntervalEnding>19:30</IntervalEnding><IntervalValue>-1.40</IntervalValue></Interval>
      <Interval NUM="79"><IntervalEnding>19:45</IntervalEnding><IntervalValue>-0.71</IntervalValue></Interval>
      <Interval NUM="80"><IntervalEnding>20:00</IntervalEnding><IntervalValue>0.88</IntervalValue></Interval>
      <Interval NUM="81"><IntervalEnding>20:15</IntervalEnding><IntervalValue>-0.41</IntervalValue></Interval>
      <Interval NUM="82"><IntervalEnding>20:30</IntervalEnding><IntervalValue>-1.28</IntervalValue></Interval>
      <Interval NUM="83"><IntervalEnding>20:45</IntervalEnding><IntervalValue>0.21</IntervalValue></Interval>
      <Interval NUM="84"><IntervalEnding>21:00</IntervalEnding><IntervalValue>1.95</IntervalValue></Interval>
      <Interval NUM="85"><IntervalEnding>21:15</IntervalEnding><IntervalValue>0.14</IntervalValue></Interval>
      <Interval NUM="86"><IntervalEnding>21:30</IntervalEnding><IntervalValue>-0.89</IntervalValue></Interval>
      <Interval NUM="87"><IntervalEnding>21:45</IntervalEnding><IntervalValue>-0.90</IntervalValue></Interval>
      <Interval NUM="88"><IntervalEnding>22:00</IntervalEnding><IntervalValue>-0.50</IntervalValue></Interval>
      <Interval NUM="89"><IntervalEnding>22:15</IntervalEnding><IntervalValue>-0.34</IntervalValue></Interval>
      <Interval NUM="90"><IntervalEnding>22:30</IntervalEnding><IntervalValue>0.31</IntervalValue></Interval>
      <Interval NUM="91"><IntervalEnding>22:45</IntervalEnding><IntervalValue>0.80</IntervalValue></Interval>
      <Interval NUM="92"><IntervalEnding>23:00</IntervalEnding><IntervalValue>-1.26</IntervalValue></Interval>
      <Interval NUM="93"><IntervalEnding>23:15</IntervalEnding><IntervalValue>2.29</IntervalValue></Interval>
      <Interval NUM="94"><IntervalEnding>23:30</IntervalEnding><IntervalValue>-1.25</IntervalValue></Interval>
      <Interval NUM="95"><IntervalEnding>23:45</IntervalEnding><IntervalValue>0.10</IntervalValue></Interval>
      <Interval NUM="96"><IntervalEnding>24:00</IntervalEnding><IntervalValue>0.69</IntervalValue></Interval>
    </ChargeType>
  </DataSection>
  <Summary>
    <CurrentDollars>
      <StatementTotal>2457.07</StatementTotal>
      <NetAmount>2457.07</NetAmount>
    </CurrentDollars>
  </Summary>
</Statement>
