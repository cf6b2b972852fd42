<?xml version="1.0" encoding="windows-1251"?>
<ValCurs Date="02.03.2026" name="Foreign Currency Market">
<Valute ID="R01235"><CharCode>USD</CharCode><Nominal>1</Nominal><Name>Доллар США</Name><Value>80,1250</Value></Valute>
<Valute ID="R01820"><CharCode>JPY</CharCode><Nominal>100</Nominal><Name>Иен</Name><Value>51,2500</Value></Valute>
</ValCurs>
