<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented: this is no file of ERCOT's. -->
<STL_Invoice>
  <AccountSection>
    <RecipientSection>
      <RecipientAccountName>Example Power QSE LLC</RecipientAccountName>
      <RecipientAccountID>9990001112000</RecipientAccountID>
      <RecipientFinancialInst>Invented Trust of Nowhere</RecipientFinancialInst>
      <RecipientBankName>Invented Trust of Nowhere</RecipientBankName>
      <RecipientBankAcctNum>555000111222</RecipientBankAcctNum>
      <RecipientRoutingNum>999888777</RecipientRoutingNum>
    </RecipientSection>
    <ERCOT_SECTION>
      <ERCOTFinancialInst>Imaginary Clearing</ERCOTFinancialInst>
      <ERCOTBankName>Imaginary Clearing</ERCOTBankName>
      <ERCOTBankAcctNum>555000333444</ERCOTBankAcctNum>
      <ERCOTRoutingNum>999888777</ERCOTRoutingNum>
    </ERCOT_SECTION>
  </AccountSection>
  <InvoiceData>
    <InvoiceGroup name="RTM_FINAL">
      <InvoiceDetail>
        <StatementType>RTM_FINAL</StatementType>
        <OperatingDate>03/08/2026</OperatingDate>
        <StatementID>RTM_FINAL_20260308_9990001112000</StatementID>
        <SaveChannel>2</SaveChannel>
        <StatementAmount>812.22</StatementAmount>
      </InvoiceDetail>
      <Subtotal>812.22</Subtotal>
    </InvoiceGroup>
  </InvoiceData>
  <SummarySection>
    <TimePeriod>03/08/2026 - 03/08/2026</TimePeriod>
    <InvoiceID>STL260504</InvoiceID>
    <InvoiceDate>05/04/2026</InvoiceDate>
    <InvoiceDueDate>05/06/2026</InvoiceDueDate>
    <InvoicePayoutDate>05/07/2026</InvoicePayoutDate>
    <InvoiceDueTime>17:00</InvoiceDueTime>
    <InvoiceTerms>Invented</InvoiceTerms>
    <InvoiceTotal>$812.22</InvoiceTotal>
  </SummarySection>
</STL_Invoice>
