<?xml version="1.0" encoding="UTF-8"?>
<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15 http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15/pagecontent.xsd">
  <Metadata>
    <Creator>Offizin 0.1.0</Creator>
    <Created>2026-12-23T06:44:15+00:00</Created>
    <LastChange>2026-12-23T06:44:15+00:00</LastChange>
  </Metadata>
  <Page imageFilename="page.png" imageWidth="420" imageHeight="200">
    <ReadingOrder>
      <OrderedGroup id="reading-order">
        <RegionRefIndexed index="0" regionRef="r1"/>
      </OrderedGroup>
    </ReadingOrder>
    <TextRegion id="r1" type="paragraph" custom="readingOrder {index:0;} structure {type:paragraph;}">
      <Coords points="26,48 390,48 390,112 26,112"/>
      <TextLine id="r1l1" custom="readingOrder {index:0;}">
        <Coords points="26,48 390,48 390,78 26,78"/>
        <TextEquiv><Unicode>Es war einmal ein Mann</Unicode></TextEquiv>
      </TextLine>
      <TextLine id="r1l2" custom="readingOrder {index:1;}">
        <Coords points="26,82 390,82 390,112 26,112"/>
        <TextEquiv><Unicode>in der Stadt Wien.</Unicode></TextEquiv>
      </TextLine>
      <TextEquiv><Unicode>Es war einmal ein Mann
in der Stadt Wien.</Unicode></TextEquiv>
    </TextRegion>
  </Page>
</PcGts>
