// Reverses packing.py. Positions come out as the map's pixels at zoom 0, ready to be scaled.

const DIGITS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_";
const DIGIT_VALUES = new Uint8Array(128);
[...DIGITS].forEach((digit, value) => (DIGIT_VALUES[digit.charCodeAt(0)] = value));

const POINT = 0;
const LINE = 1;
const POLYGON = 2;

function unpackIntegers(text) {
  const values = [];
  // Arithmetic, since bitwise operators would stop at 32 bits.
  for (let i = 0, folded = 0, place = 1; i < text.length; i++) {
    const digit = DIGIT_VALUES[text.charCodeAt(i)];
    folded += (digit % 32) * place;
    place *= 32;
    if (digit < 32) {
      values.push(folded % 2 ? -(folded + 1) / 2 : folded / 2);
      folded = 0;
      place = 1;
    }
  }
  return values;
}

function unpackRuns(text) {
  const pairs = unpackIntegers(text);
  const values = [];
  for (let i = 0; i < pairs.length; i += 2) {
    for (let n = 0; n < pairs[i + 1]; n++) values.push(pairs[i]);
  }
  return values;
}

/** A function from a row to its text. */
function unpackTexts({ texts, codes }) {
  const rows = unpackIntegers(codes);
  return (row) => texts[rows[row]];
}

/** A flat array: x, y, x, y, ... */
function unpackPoints(text, step, map) {
  const xy = Float64Array.from(unpackIntegers(text));
  for (let i = 0, x = 0, y = 0; i < xy.length; i += 2) {
    x += xy[i];
    y += xy[i + 1];
    ({ x: xy[i], y: xy[i + 1] } = map.project([y * step, x * step], 0));
  }
  return xy;
}

/** Three lists, by dimension. A point is {owner, x, y}; the others are {owner, paths, box}. */
function unpackShapes(packed, step, map) {
  const xy = unpackPoints(packed.points, step, map);
  const [owners, dimensions, lengths] = [packed.owners, packed.dimensions, packed.lengths].map(
    unpackRuns,
  );
  const shapes = [[], [], []];
  let owner = 0;
  let start = 0;
  dimensions.forEach((dimension, i) => {
    owner += owners[i];
    const list = shapes[dimension];
    const path = xy.subarray(start, (start += 2 * lengths[i]));
    if (dimension === POINT) {
      list.push({ owner, x: path[0], y: path[1] });
      return;
    }
    if (list[list.length - 1]?.owner !== owner) list.push({ owner, paths: [], box: L.bounds([]) });
    const shape = list[list.length - 1];
    shape.paths.push(path);
    for (let j = 0; j < path.length; j += 2) shape.box.extend(L.point(path[j], path[j + 1]));
  });
  return shapes;
}

function unpackFields(fields) {
  return fields.map(([label, texts]) => [label, unpackTexts(texts)]);
}

function unpackDemand(packed, step, map) {
  const shapes = unpackShapes(packed.shapes, step, map);
  const sizes = unpackIntegers(packed.sizes).map((size) => size / packed.fullSize);
  // Light points go on top, or heavy ones would bury them.
  shapes[POINT].sort((a, b) => sizes[b.owner] - sizes[a.owner]);
  return {
    shapes,
    sizes,
    totalArea: packed.totalArea,
    sizeKey: packed.sizeKey.map(([size, label]) => [size / packed.fullSize, label]),
    heading: unpackTexts(packed.headings),
    fields: unpackFields(packed.fields),
  };
}

function unpackLand({ shapes, step, box: [west, south, east, north] }, map) {
  const box = L.bounds([map.project([south, west], 0), map.project([north, east], 0)]);
  const { min, max } = box;
  const sea = { box, paths: [[min.x, min.y, max.x, min.y, max.x, max.y, min.x, max.y]] };
  return { sea, shapes: unpackShapes(shapes, step, map)[POLYGON] };
}

function unpackWards({ names, middles, outlines }, step, map) {
  const xy = unpackPoints(middles, step, map);
  return {
    names: names.map((name, i) => ({ name, x: xy[2 * i], y: xy[2 * i + 1] })),
    outlines: unpackShapes(outlines, step, map)[POLYGON],
  };
}

/** Each row's centre, and functions from a row to its band and its cost. */
function unpackServed({ centre, costs }) {
  const bandAndCost = unpackTexts(costs);
  return {
    centre: unpackIntegers(centre),
    band: (row) => bandAndCost(row)[0] - 1,
    cost: (row) => bandAndCost(row).slice(1),
  };
}

function unpackPlan(packed, step, map) {
  const runs = (text) => (text === null ? null : unpackRuns(text));
  return {
    ...packed,
    notes: [...packed.caveats, ...packed.mapNotes],
    closed: packed.closed.map((site) => ({ ...site, closed: true })),
    first: unpackServed(packed.first),
    backup: packed.backup && unpackServed(packed.backup),
    misses: runs(packed.misses),
    diverted: runs(packed.diverted),
    doubtful: runs(packed.doubtful),
    chance: packed.chance && unpackIntegers(packed.chance),
    otherSites: packed.otherSites.map((site) => ({ ...site, other: true })),
    change: runs(packed.change),
    fields: unpackFields(packed.fields),
    discs: unpackShapes(packed.discs, step, map)[POLYGON],
    standardDiscs: unpackShapes(packed.standardDiscs, step, map)[POLYGON],
    streetOwners: runs(packed.streetOwners),
    streetBands: runs(packed.streetBands),
    trips: packed.trips.map(({ at: [x, y], route, ...trip }) => ({
      ...trip,
      ...map.project([y, x], 0),
      route: unpackShapes(route, step, map)[LINE],
    })),
    witnesses: unpackPoints(packed.witnesses, step, map),
  };
}
