// Workbooks written by hand, for what no library at hand writes: errors, hidden sheets, the 1904 epoch.
import { zipOf } from './archives';

const relations = (targets) =>
  `<Relationships>${targets.map(([type, target], at) => `<Relationship Id="r${at}" Type="x/${type}" Target="${target}"/>`).join('')}</Relationships>`;

/** Styles 1 to 4 are 000, a date, a time and S-000. */
export function workbook(sheets, properties = '') {
  const names = Object.keys(sheets);
  return zipOf({
    '_rels/.rels': relations([['officeDocument', 'xl/workbook.xml']]),
    'xl/_rels/workbook.xml.rels': relations([
      ...names.map((_, at) => ['worksheet', `/xl/${at}.xml`]),
      ['styles', 'styles.xml'],
      ['sharedStrings', 'strings.xml'],
    ]),
    'xl/workbook.xml': `<workbook><workbookPr ${properties}/>${names.map((name, at) => `<sheet name="${name}" r:id="r${at}" state="${name === 'Key' ? 'hidden' : 'visible'}"/>`).join('')}</workbook>`,
    'xl/styles.xml':
      '<s><numFmts><numFmt numFmtId="164" formatCode="000"/><numFmt numFmtId="165" formatCode="&quot;S&quot;-000"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="14"/><xf numFmtId="20"/><xf numFmtId="165"/></cellXfs></s>',
    'xl/strings.xml': '<sst><si><r><t>R&amp;</t></r><r><t>D</t></r><rPh><t>guide</t></rPh></si></sst>',
    ...Object.fromEntries(
      names.map((name, at) => [`xl/${at}.xml`, `<x:worksheet>${sheets[name]}</x:worksheet>`]),
    ),
  });
}

export const header = (...names) =>
  `<row>${names.map((name) => `<c t="inlineStr"><is><t>${name}</t></is></c>`).join('')}</row>`;
