// Cells copied from a spreadsheet fill the worksheet down and across, from the cell pasted into.
document.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "");
  const first = event.target.closest(".worksheet td");
  if (!first || !/[\n\t]/.test(text)) return;
  event.preventDefault();
  const body = first.closest("tbody");
  const top = first.parentElement.sectionRowIndex;
  const lines = text.split(/\r?\n/).map((line) => line.split("\t"));
  while (body.dataset.grows && body.rows.length < top + lines.length) addRow(body);
  const box = (down, across) =>
    body.rows[top + down]?.cells[first.cellIndex + across]?.querySelector("input");
  const fits = lines.every((cells, down) => cells.every((cell, across) => !cell.trim() || box(down, across)));
  if (!fits) {
    // Part of a column could put figures on the wrong lines.
    alert(`Nothing was pasted: these ${lines.length} rows do not fit the boxes from here down.`);
    return;
  }
  lines.forEach((cells, down) =>
    cells.forEach((cell, across) => {
      if (box(down, across)) box(down, across).value = cell.trim();
    }),
  );
});

function addRow(body) {
  const row = body.rows[0].cloneNode(true);
  for (const input of row.querySelectorAll("input")) {
    input.name = input.name.replace(/^\+\d+/, `+${Date.now()}${body.rows.length}`);
    input.value = "";
  }
  body.append(row);
}
