// The annotated spectrum as one SVG: sequences, labelled peaks, and mass errors.

const MARGIN = { left: 52, right: 12 };
const PEAKS_HEIGHT = 320,
  LABEL_ROOM = 44,
  ERRORS_HEIGHT = 70,
  LABEL_HEIGHT = 13;
const VARIANT_LABELS = { "+1 isotope": "+i", "-H2O": "−H₂O", "-NH3": "−NH₃", "-CO": "−CO" };

/** Such as "y7*": the series and number, and what else the fragment carries. */
function fragmentName(ion, match) {
  const length = (ion.chain ? match.peptide_b : match.peptide_a).length;
  const stem = isWhole(ion) ? "" : seriesOf(ion) + (holdsNTerminus(ion) ? ion.bond : length - ion.bond);
  const holdsLink = match.site_a != null && holdsNTerminus(ion) === (ion.linear_side === 1);
  const link = ion.cargo >= format.firstStub ? `+S${ion.cargo - format.firstStub + 1}` : holdsLink ? "*" : "";
  const variant = format.variants[ion.variant];
  return stem + link + (VARIANT_LABELS[variant] ?? variant);
}

const ionName = (ion, match) => CHAIN_LETTERS[ion.chain] + fragmentName(ion, match);
const errorOf = (ion) => (search.fragmentUnit === "ppm" ? (ion.peak.mz / ion.mz - 1) * 1e6 : ion.peak.mz - ion.mz);
const errorText = (ion) => signed(errorOf(ion), search.fragmentUnit === "ppm" ? 1 : 3);
const plainestIon = (peak) => peak.ions.reduce((a, b) => (b.variant < a.variant ? b : a));

/** Labels of the tallest plain ions first. One that meets another label or a peak climbs, and in the end gives up. */
function peakLabels(peaks, match, xOf, yOf, top, width) {
  const taken = peaks
    .filter((peak) => peak.intensity > 0.03)
    .map((peak) => ({ left: xOf(peak.mz), right: xOf(peak.mz), top: yOf(peak.intensity), bottom: Infinity }));
  const matched = peaks
    .filter((peak) => peak.ions.length)
    .map((peak) => [peak, plainestIon(peak)])
    .sort(([a, ionA], [b, ionB]) => (ionA.variant > 0) - (ionB.variant > 0) || b.intensity - a.intensity);
  return matched.map(([peak, ion]) => {
    const [name, x, tip] = [ionName(ion, match), xOf(peak.mz), yOf(peak.intensity)];
    const half = name.length * 3.4 + (ion.charge > 1 ? 6 : 4);
    const centre = Math.min(Math.max(x, MARGIN.left + half), width - half);
    const highest = Math.max(top + LABEL_HEIGHT, tip - (ion.variant ? 2 : 9) * LABEL_HEIGHT);
    for (let y = tip - 3; y >= highest; y -= 4) {
      const box = { left: centre - half, right: centre + half, top: y - LABEL_HEIGHT, bottom: y };
      const meets = (other) =>
        box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom;
      if (taken.some(meets)) continue;
      taken.push(box);
      const colour = CHAIN_COLOURS[ion.chain];
      return [
        y < tip - 8 &&
          svg("path", { d: `M${x} ${tip - 2}V${y}`, stroke: colour, "stroke-width": 0.5, "stroke-dasharray": "1 2" }),
        svg(
          "text",
          { class: "ion", x: centre, y: y - 2, fill: colour, "text-anchor": "middle", "font-size": 11 },
          name,
          svg("tspan", { dy: -4, "font-size": 8 }, `${ion.charge > 1 ? ion.charge : ""}+`),
        ),
      ];
    }
    return null;
  });
}

function peakLine(peak, match, x, base, tip) {
  const explanations = peak.ions.map(
    (ion) => `${ionName(ion, match)} ${ion.charge}+, ${errorText(ion)} ${search.fragmentUnit}`,
  );
  return svg(
    "path",
    {
      d: `M${x.toFixed(1)} ${base}V${tip.toFixed(1)}`,
      stroke: peak.ions.length ? CHAIN_COLOURS[plainestIon(peak).chain] : COLOURS.grey,
      "stroke-width": peak.ions.length ? 1.6 : 1,
    },
    svg(
      "title",
      { class: "screen-only" },
      [`m/z ${fixed(peak.mz, 4)}, ${percent(peak.intensity)}`, ...explanations].join("\n"),
    ),
  );
}

function verticalAxis(title, top, bottom, ticks) {
  const x = MARGIN.left;
  return [
    svg("path", { d: `M${x} ${top}V${bottom}${ticks.map(([y]) => `M${x} ${y}h-4`).join("")}`, stroke: COLOURS.muted }),
    ticks.map(([y, text]) => svg("text", { x: x - 7, y: y + 4, "text-anchor": "end" }, text)),
    svg("text", { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, title),
  ];
}

const ticksBetween = (low, high, step) =>
  range(Math.floor(high / step + 1e-9) - Math.ceil(low / step) + 1).map((at) =>
    Number(((Math.ceil(low / step) + at) * step).toPrecision(10)),
  );

/** The peaks between two m/z values, scaled to the tallest of them. */
function spectrumFigure(match, spectrum, [low, high], width) {
  const { drawing, height: top } = sequenceDrawing(match, spectrum.ions, width);
  const base = top + PEAKS_HEIGHT,
    zero = base + 16 + ERRORS_HEIGHT / 2,
    bottom = zero + ERRORS_HEIGHT / 2;
  const right = width - MARGIN.right,
    height = bottom + 40;
  const peaks = spectrum.peaks.filter(({ mz }) => low <= mz && mz <= high);
  const ions = peaks.flatMap((peak) => peak.ions);
  const tallest = largest(
    peaks.map((peak) => peak.intensity),
    1e-4,
  );
  const reach = largest(
    ions.map((ion) => Math.abs(errorOf(ion))),
    search.fragmentTolerance,
  );
  const xOf = (mz) => MARGIN.left + ((mz - low) / (high - low)) * (right - MARGIN.left);
  const yOf = (intensity) => base - (intensity / tallest) * (PEAKS_HEIGHT - LABEL_ROOM);
  const errorY = (error) => zero - (error / reach) * (ERRORS_HEIGHT / 2);
  const mzTicks = ticksBetween(low, high, roundStep(high - low, width / 80));
  const axisLine = (y) =>
    svg("path", {
      d: `M${MARGIN.left} ${y}H${right}${mzTicks.map((mz) => `M${xOf(mz)} ${y}v4`).join("")}`,
      stroke: COLOURS.muted,
    });
  const line = (peak) => peakLine(peak, match, xOf(peak.mz), base, yOf(peak.intensity));
  return svg(
    "svg",
    {
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      "font-family": FIGURE_FONT,
      "font-size": 11,
      fill: COLOURS.ink,
    },
    svg("rect", { width, height, fill: "#fff" }),
    drawing,
    peaks.filter((peak) => !peak.ions.length).map(line),
    peaks.filter((peak) => peak.ions.length).map(line),
    peakLabels(peaks, match, xOf, yOf, top, width),
    verticalAxis(
      "Relative intensity, %",
      yOf(tallest),
      base,
      ticksBetween(0, tallest * 100, roundStep(tallest * 100, 5)).map((tick) => [yOf(tick / 100), tick]),
    ),
    axisLine(base),
    svg("path", { d: `M${MARGIN.left} ${zero}H${right}`, stroke: COLOURS.grey, "stroke-dasharray": "3 3" }),
    ions.map((ion) =>
      svg("circle", { cx: xOf(ion.peak.mz), cy: errorY(errorOf(ion)), r: 2.4, fill: CHAIN_COLOURS[ion.chain] }),
    ),
    verticalAxis(
      `Error, ${search.fragmentUnit}`,
      errorY(reach),
      bottom,
      [-1, 0, 1].map((way) => [
        errorY(way * search.fragmentTolerance),
        String(way * search.fragmentTolerance).replace("-", "−"),
      ]),
    ),
    axisLine(bottom),
    mzTicks.map((mz) => svg("text", { x: xOf(mz), y: bottom + 17, "text-anchor": "middle" }, mz)),
    svg(
      "text",
      { x: (MARGIN.left + right) / 2, y: bottom + 34, "text-anchor": "middle", "font-style": "italic" },
      "m/z",
    ),
  );
}
