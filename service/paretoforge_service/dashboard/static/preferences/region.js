// A region of the front, given by limits, as the reference point and the spread that the service takes.

const LEAST_SPREAD = 0.01;

/**
 * `within` are the rows of objectives inside `limits`, and `whole` those that outline the whole front.
 * The service's part is equally wide in every objective, so it is made wide enough to cover the region.
 */
export function preferenceFor(limits, within, whole) {
  const sides = limits.map((limit, objective) => {
    const [least, most] = rangeOf(whole, objective);
    const asked = [
      limit.min ?? Math.min(least, limit.max ?? least),
      limit.max ?? Math.max(most, limit.min ?? most),
    ];
    // The front may cross only a corner of the limits.
    const [low, high] = within.length > 1 ? rangeOf(within, objective) : asked;
    return { middle: (low + high) / 2, share: (high - low) / (most - least || 1), isLimited: isSet(limit) };
  });
  // On a curve, a limit on one objective bounds the other too. On a surface, the others keep their range.
  const bounded = sides.length === 2 ? sides : sides.filter(({ isLimited }) => isLimited);
  const spread = Math.max(LEAST_SPREAD, ...bounded.map(({ share }) => share));
  return { point: sides.map(({ middle }) => middle), spread: Math.min(spread, 1) };
}

export const isSet = (limit) => Object.keys(limit).length > 0;

function rangeOf(rows, objective) {
  const values = Float64Array.from(rows, (row) => row[objective]).sort();
  return [values[0], values.at(-1)];
}
