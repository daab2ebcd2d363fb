// The accepted links by protein: what the network and the contact map draw.

const LINK_COLOURS = {
  kind: { inter: COLOURS.blue, intra: COLOURS.yellow, [HOMO_OLIGOMER]: COLOURS.purple },
  distance: { "within reach": COLOURS.blue, "too long": COLOURS.orange, "no distance": COLOURS.grey },
};

/** A key of LINK_COLOURS[colouring]. */
function linkClass(pair, colouring) {
  if (colouring === "kind") return pair.homo_oligomer ? HOMO_OLIGOMER : pair.fdr_class === "inter" ? "inter" : "intra";
  const link = structure.links[pair.id];
  return !link ? "no distance" : link.tooLong ? "too long" : "within reach";
}

function linkText(pair) {
  const length =
    pair.distance_angstrom == null
      ? pair.why_no_distance && `no distance (${pair.why_no_distance})`
      : `${fixed(pair.distance_angstrom, 1)} Å`;
  const remarks = [counted(pair.spectra, "spectrum", "spectra"), pair.homo_oligomer && HOMO_OLIGOMER, length];
  return `${linkName(pair)}: ${present(remarks).join(", ")}`;
}

const proteinPairOf = new Map(crossLinks.map((match) => [match._residue_pair, tables.proteins[match._protein_pair]]));

/**
 * A node is a protein, with its `edges` by partner and its accepted mono-links and loop-links as `singles`.
 * An edge has the accepted protein `pairs` and residue pairs (`links`) of two proteins, or of one with itself.
 * Each level has its own FDR, so one of the two lists may be empty. `pair` is the protein pair that it leads to.
 */
function linkGraph(kind = "") {
  const [nodes, edges] = [new Map(), []];
  const nodeOf = (protein, position = 1) => {
    if (!nodes.has(protein))
      nodes.set(protein, { protein, length: protein.sequence.length, edges: new Map(), singles: [] });
    const node = nodes.get(protein);
    // An idXML without sequences does not say how long a protein is.
    node.length = Math.max(node.length, position);
    return node;
  };
  const edgeOf = (a, b, pair) => {
    if (!a.edges.has(b)) {
      edges.push({ a, b, pair, pairs: [], links: [] });
      a.edges.set(b, edges.at(-1));
      b.edges.set(a, edges.at(-1));
    }
    return a.edges.get(b);
  };
  const wanted = (rows) => accepted(rows).filter((row) => !kind || isOfKind(row, kind));
  for (const pair of wanted(tables.proteins)) {
    edgeOf(nodeOf(firstProtein(pair.proteins_a)), nodeOf(firstProtein(pair.proteins_b)), pair).pairs.push(pair);
  }
  for (const pair of wanted(tables.residues)) {
    const parent = proteinPairOf.get(pair.id);
    // A shared peptide is drawn on the protein that stands for its protein pair.
    const shown = [parent.proteins_a, parent.proteins_b].map((group) => firstProtein(group).accession);
    const ends = ["a", "b"].map((side) => {
      const group = listed(pair[`proteins_${side}`]);
      const at = Math.max(
        group.findIndex((accession) => shown.includes(accession)),
        0,
      );
      const position = Number(listed(pair[`positions_${side}`])[at]);
      return { node: nodeOf(proteins.get(group[at]), position), position };
    });
    edgeOf(ends[0].node, ends[1].node, parent).links.push({ pair, ends });
  }
  for (const match of accepted(tables.matches).filter(({ type }) => type === "mono-link" || type === "loop-link")) {
    const node = nodes.get(firstProtein(match.proteins_a));
    const positions = present([firstPosition(match, "a"), firstPosition(match, "b")]);
    if (!node) continue;
    node.length = largest(positions, node.length);
    node.singles.push({ match, positions });
  }
  return { nodes: [...nodes.values()], edges };
}

const partnersOf = (node) => [...node.edges.keys()].filter((other) => other !== node);
const edgeName = ({ a, b }) => (a === b ? a.protein.name : `${a.protein.name} – ${b.protein.name}`);

/** The nodes that a query names. Commas part several, and a whole name means that protein alone. */
function nodesNamed(nodes, query) {
  const named = query.split(",").flatMap((part) => {
    const words = wordsOf(part);
    const isExact = ({ protein }) =>
      [protein.accession, ...Object.values(protein.names)].some((name) => name.toLowerCase() === words.join(" "));
    if (!words.length) return [];
    if (nodes.some(isExact)) return nodes.filter(isExact);
    return nodes.filter(({ protein }) => words.every((word) => protein.title.toLowerCase().includes(word)));
  });
  return new Set(named);
}

/** The named proteins, which are `found`, with their partners and all links among them. */
function neighbourhood({ nodes, edges }, query) {
  if (!query.trim()) return { nodes, edges, found: new Set() };
  const found = nodesNamed(nodes, query);
  const shown = new Set([...found].flatMap((node) => [node, ...node.edges.keys()]));
  return { nodes: [...shown], edges: edges.filter(({ a, b }) => shown.has(a) && shown.has(b)), found };
}

/** The groups of proteins that links connect, the largest first. Within one, partners follow each other. */
function componentsOf(nodes) {
  const [left, components] = [new Set(nodes), []];
  const byPartners = (some) => some.sort((a, b) => b.edges.size - a.edges.size);
  for (const first of byPartners([...nodes].sort((a, b) => collator.compare(a.protein.name, b.protein.name)))) {
    const [members, waiting] = [[], [first]];
    while (waiting.length) {
      const node = waiting.pop();
      if (!left.delete(node)) continue;
      members.push(node);
      waiting.push(...byPartners(partnersOf(node)).reverse());
    }
    if (members.length) components.push(members);
  }
  return components.sort((a, b) => b.length - a.length);
}
