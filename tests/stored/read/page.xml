<?xml version="1.0" encoding="UTF-8"?>
<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15 http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15/pagecontent.xsd">
  <Metadata>
    <Creator>Offizin 0.1.0</Creator>
    <Created>2026-12-23T06:44:17+00:00</Created>
    <LastChange>2026-12-23T06:44:17+00:00</LastChange>
    <MetadataItem type="other" name="detector" value="detector@59938e68bde3"/>
    <MetadataItem type="other" name="recognizer" value="default@22b2bf56b65d"/>
    <MetadataItem type="other" name="scan-digest" value="3256638b2238"/>
    <MetadataItem type="other" name="content-digest" value="bc59ace5ae4f"/>
  </Metadata>
  <Page imageFilename="page.png" imageWidth="420" imageHeight="200">
    <ReadingOrder>
      <OrderedGroup id="reading-order">
        <RegionRefIndexed index="0" regionRef="r1"/>
        <RegionRefIndexed index="1" regionRef="r2"/>
        <RegionRefIndexed index="2" regionRef="r3"/>
        <RegionRefIndexed index="3" regionRef="r4"/>
      </OrderedGroup>
    </ReadingOrder>
    <TextRegion id="r1" type="paragraph" custom="readingOrder {index:0;} structure {type:paragraph;}">
      <Coords points="31,52 285,52 285,71 31,71"/>
      <TextLine id="r1l1" custom="readingOrder {index:0;}">
        <Coords points="31,52 285,51 285,71 31,72"/>
        <Baseline points="31,70 285,69"/>
        <Word id="r1l1w1"><Coords points="32,53 55,53 55,70 32,70"/><TextEquiv conf="0.9992"><Unicode>Es</Unicode></TextEquiv></Word>
        <Word id="r1l1w2"><Coords points="62,57 102,57 102,70 62,70"/><TextEquiv conf="0.9989"><Unicode>war</Unicode></TextEquiv></Word>
        <Word id="r1l1w3"><Coords points="108,53 178,53 178,70 108,70"/><TextEquiv conf="0.9977"><Unicode>einmal</Unicode></TextEquiv></Word>
        <Word id="r1l1w4"><Coords points="187,53 218,53 218,70 187,70"/><TextEquiv conf="0.9999"><Unicode>ein</Unicode></TextEquiv></Word>
        <Word id="r1l1w5"><Coords points="227,53 284,53 284,70 227,70"/><TextEquiv conf="0.9997"><Unicode>Mann</Unicode></TextEquiv></Word>
        <TextEquiv conf="0.9991"><Unicode>Es war einmal ein Mann</Unicode></TextEquiv>
      </TextLine>
      <TextEquiv><Unicode>Es war einmal ein Mann</Unicode></TextEquiv>
    </TextRegion>
    <GraphicRegion id="r2" type="decoration" custom="readingOrder {index:1;} structure {type:ornament;}">
      <Coords points="31,52 218,52 218,72 31,72" conf="0.7062"/>
    </GraphicRegion>
    <GraphicRegion id="r3" type="decoration" custom="readingOrder {index:2;} structure {type:ornament;}">
      <Coords points="29,86 219,86 219,106 29,106" conf="0.8665"/>
    </GraphicRegion>
    <TextRegion id="r4" type="paragraph" custom="readingOrder {index:3;} structure {type:paragraph;}">
      <Coords points="30,86 220,86 220,105 30,105"/>
      <TextLine id="r4l1" custom="readingOrder {index:0;}">
        <Coords points="30,86 220,86 220,105 30,105"/>
        <Baseline points="30,104 220,104"/>
        <Word id="r4l1w1"><Coords points="32,87 49,87 49,104 32,104"/><TextEquiv conf="0.9996"><Unicode>in</Unicode></TextEquiv></Word>
        <Word id="r4l1w2"><Coords points="57,87 92,87 92,104 57,104"/><TextEquiv conf="1.0000"><Unicode>der</Unicode></TextEquiv></Word>
        <Word id="r4l1w3"><Coords points="98,87 157,87 157,104 98,104"/><TextEquiv conf="0.9995"><Unicode>Stadt</Unicode></TextEquiv></Word>
        <Word id="r4l1w4"><Coords points="163,87 218,87 218,104 163,104"/><TextEquiv conf="0.9762"><Unicode>Wien.</Unicode></TextEquiv></Word>
        <TextEquiv conf="0.9938"><Unicode>in der Stadt Wien.</Unicode></TextEquiv>
      </TextLine>
      <TextEquiv><Unicode>in der Stadt Wien.</Unicode></TextEquiv>
    </TextRegion>
  </Page>
</PcGts>
