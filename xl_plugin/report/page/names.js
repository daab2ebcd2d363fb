// How proteins, peptides and links are written for people.

const proteins = new Map(
  report.proteins.map((protein) => [
    protein.accession,
    {
      ...protein,
      get name() {
        return protein.names[chosen.names];
      },
      title: [...new Set([protein.accession, protein.names.gene, protein.description])].join(" ").trim(),
    },
  ]),
);

const listed = (text) => (text ? text.split(";") : []);
const firstProtein = (group) => proteins.get(group.split(";", 1)[0]);
const groupName = (group) => firstProtein(group).name + (group.includes(";") ? ` +${listed(group).length - 1}` : "");
const groupTitle = (group) =>
  listed(group)
    .map((name) => proteins.get(name).title)
    .join("\n");
const firstPosition = (row, side) => parseInt(row[`positions_${side}`], 10) || null;
const wordsOf = (query) => query.toLowerCase().split(/\s+/).filter(Boolean);
const shortened = (name, letters) => (name.length > letters ? `${name.slice(0, letters - 1)}…` : name);
const clipped = (text, title = text) => html("span", { class: "clipped", title }, text);

/** Such as "K331" or "M1 (N-term)". A loop-link has both sites in peptide a. */
function residueName(row, side) {
  const site = row[`site_${side}`];
  const terminus = row[`terminus_${side}`] ? ` (${row[`terminus_${side}`]})` : "";
  return site ? (row[`peptide_${side}`] || row.peptide_a)[site - 1] + firstPosition(row, side) + terminus : "";
}

const endName = (row, side) => `${groupName(row[`proteins_${side}`] || row.proteins_a)} ${residueName(row, side)}`;
const proteinPairName = (row) => `${groupName(row.proteins_a)} – ${groupName(row.proteins_b)}`;
const linkName = (row) =>
  row.peptide_b || row.site_b ? `${endName(row, "a")} – ${endName(row, "b")}` : endName(row, "a");

/** The one or two peptides of a match. Of all that is `placed`, its `modifications` are drawn. Places count from 1. */
function chainsOf(match) {
  const sides = match.peptide_b ? ["a", "b"] : ["a"];
  return sides.map((side) => {
    const peptide = match[`peptide_${side}`];
    const label = match[`label_${side}`];
    const placed = listed(match[`modifications_${side}`]).map((text) => {
      const [place, name, massDa] = text.split("|");
      return { place: Math.min(Math.max(place, 1), peptide.length), name, massDa: Number(massDa) };
    });
    const sites = (match.peptide_b ? [match[`site_${side}`]] : [match.site_a, match.site_b]).filter(Boolean);
    // A label on every residue is said once, or it would bury the other modifications.
    const isSaidOnce = ({ place, massDa }) =>
      label === "heavy" && Math.abs(search.labelOfEachResidueDa[peptide[place - 1]] - massDa) < 1e-4;
    return { side, peptide, sites, label, placed, modifications: placed.filter((one) => !isSaidOnce(one)) };
  });
}

const modificationName = ({ name, massDa }) => `${name} ${signed(massDa, 4)}`.trim();

function peptideElement({ peptide, sites, modifications }) {
  return html(
    "span",
    { class: "peptide" },
    [...peptide].map((letter, at) => {
      const own = modifications.filter(({ place }) => place === at + 1);
      const shown = own.length ? html("u", { title: own.map(modificationName).join(", ") }, letter) : letter;
      return sites.includes(at + 1) ? html("b", {}, shown) : shown;
    }),
  );
}
