import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { readWorkbook } from "../../scenario/files/workbook.js";

test("a small workbook whose cells lie far to the right cannot fill the memory", () => {
  const parts = {
    "xl/workbook.xml": '<workbook><sheet name="a" r:id="a"/></workbook>',
    "xl/_rels/workbook.xml.rels": '<Relationship Id="a" Target="a.xml"/>',
    "xl/a.xml": `<worksheet>${'<row><c r="XFD"><v>1</v></c></row>'.repeat(1100)}</worksheet>`,
  };
  const bytes = zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])));
  const [sheet] = readWorkbook(Buffer.from(bytes));
  expect(() => sheet.rows()).toThrow(/once unpacked, this exceeds the limit/);
});
