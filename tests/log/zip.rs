//! Packs a workbook from its parts, so that tests can damage what lies under the checksums.

pub const PARTS: [(&str, &str); 5] = [
    (
        "xl/worksheets/a.xml",
        r#"<x:sheetData><x:row><x:c t="inlineStr"><x:is><x:t>time</x:t></x:is></x:c>
           <x:c t="s"><x:v>0</x:v></x:c></x:row>
           <row r="2"><c r="A2" s="1"><v>45355.25</v></c><c r="B2"><v>1.250</v></c></row>
           <row><c s="1"><v>45355.5</v></c><c><f>1+1</f><v>2</v></c></row>
           <row><c s="1"><v>45355.75</v></c><c s="0" t="n"><v>3</v></c></row></x:sheetData>"#,
    ),
    (
        "xl/workbook.xml",
        r#"<workbook><workbookPr date1904="0"/><sheet name="Data" r:id="a"/></workbook>"#,
    ),
    (
        "xl/_rels/workbook.xml.rels",
        r#"<Relationship Id="a" Type="/worksheet" Target="worksheets/a.xml"/>"#,
    ),
    (
        "xl/sharedStrings.xml",
        "<si><t>&#121;</t><rPh><t>why</t></rPh></si>",
    ),
    (
        "xl/styles.xml",
        r#"<numFmts><numFmt numFmtId="164" formatCode="[$-409]d\ h"/></numFmts>
           <cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs>"#,
    ),
];

pub fn with_sheet(xml: &str) -> Vec<u8> {
    let mut parts = PARTS.map(|(path, xml)| (path, xml.into()));
    parts[0].1 = xml.into();
    pack(&parts)
}

pub fn pack(parts: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = Vec::new();
    let mut directory = Vec::new();
    for (path, content) in parts {
        let packed = miniz_oxide::deflate::compress_to_vec(content, 1);
        // Version 2.0, no flags, deflated, and no date.
        let mut header = vec![20, 0, 0, 0, 8, 0, 0, 0, 0, 0];
        for number in [
            rawzip::crc32(content),
            packed.len() as u32,
            content.len() as u32,
            path.len() as u32,
        ] {
            header.extend(number.to_le_bytes());
        }
        let offset = (archive.len() as u32).to_le_bytes();
        directory.extend(
            [
                b"PK\x01\x02\x14\0",
                &header[..],
                &[0; 10],
                &offset,
                path.as_bytes(),
            ]
            .concat(),
        );
        archive.extend([b"PK\x03\x04", &header[..], path.as_bytes(), &packed].concat());
    }
    let count = (parts.len() as u16).to_le_bytes();
    let [size, offset] =
        [directory.len(), archive.len()].map(|number| (number as u32).to_le_bytes());
    [
        &archive,
        &directory,
        &b"PK\x05\x06\0\0\0\0"[..],
        &count,
        &count,
        &size,
        &offset,
        &[0; 2],
    ]
    .concat()
}
