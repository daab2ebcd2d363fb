// Files that the page saves. Tables follow results/escaping.py and results/cells.py, like the result files.

function download(name, text, type = "text/plain") {
  const href = URL.createObjectURL(new Blob([text], { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const NEVER_TEXT = /[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-F]{4})/gu;
const FORMULA_START = /((?:^|;)[ "]*)([=+\-@])/g;
const escapeCode = (character) => `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`;
const escapeText = (text) => text.replace(NEVER_TEXT, escapeCode);

function tableCell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = escapeText(value).replace(FORMULA_START, (_, before, sign) => before + escapeCode(sign));
  return text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text;
}

function downloadTable(name, columns, rows) {
  const lines = rows.map((row) => columns.map((column) => tableCell(row[column])).join("\t"));
  download(name, [columns.map(tableCell).join("\t"), ...lines, ""].join("\n"), "text/tab-separated-values");
}

function downloadFigure(name, drawing) {
  const copy = drawing.cloneNode(true);
  for (const element of copy.querySelectorAll(".screen-only")) element.remove();
  for (const link of copy.querySelectorAll("a")) link.replaceWith(svg("g", {}, [...link.childNodes]));
  // XML has no way to hold control characters.
  for (const texts = document.createTreeWalker(copy, NodeFilter.SHOW_TEXT); texts.nextNode();) {
    texts.currentNode.data = texts.currentNode.data.split("\n").map(escapeText).join("\n");
  }
  download(name, new XMLSerializer().serializeToString(copy), "image/svg+xml");
}
