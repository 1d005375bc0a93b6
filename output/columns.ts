/** Rows of cells as aligned lines, with a header. A column that is empty in every row is left out. */
export function alignColumns(header: readonly string[], rows: readonly (readonly string[])[]): string[] {
  const widths = header.map((title, column) => {
    const widest = rows.reduce((width, row) => Math.max(width, row[column].length), 0);
    return widest > 0 ? Math.max(widest, title.length) : 0;
  });
  return [header, ...rows].map((row) =>
    row
      .flatMap((cell, column) => (widths[column] > 0 ? cell.padEnd(widths[column]) : []))
      .join("  ")
      .trimEnd(),
  );
}
