/** Builds a PDF with one numbered page for each colour. A colour is three numbers from 0 to 1. */
export function pdf(colours) {
  const pages = colours.flatMap((colour, index) => {
    const drawing = `${colour.join(' ')} rg 0 0 300 400 re f 1 g BT /F 28 Tf 30 340 Td (Page ${index + 1}) Tj ET`;
    const font = '<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>';
    return [
      `<</Type/Page/Parent 2 0 R/MediaBox[0 0 300 400]/Resources${font}/Contents ${4 + 2 * index} 0 R>>`,
      `<</Length ${drawing.length}>>\nstream\n${drawing}\nendstream`,
    ];
  });
  const kids = colours.map((_, index) => `${3 + 2 * index} 0 R`).join(' ');
  const objects = ['<</Type/Catalog/Pages 2 0 R>>', `<</Type/Pages/Kids[${kids}]/Count ${colours.length}>>`, ...pages];
  let [body, table] = ['%PDF-1.4\n', '0000000000 65535 f \n'];
  for (const [index, object] of objects.entries()) {
    table += `${String(body.length).padStart(10, '0')} 00000 n \n`;
    body += `${index + 1} 0 obj\n${object}\nendobj\n`;
  }
  const size = objects.length + 1;
  return `${body}xref\n0 ${size}\n${table}trailer\n<</Size ${size}/Root 1 0 R>>\nstartxref\n${body.length}\n%%EOF\n`;
}
