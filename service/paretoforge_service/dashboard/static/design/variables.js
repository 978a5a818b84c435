// A result has a column for each element of a vector. This puts the columns back together as variables.

const ELEMENT = /^(.+)\[\d+\]$/;
const ROWS_TO_GUESS_FROM = 100;

/** Each is `{name, type, isVector, columns}`, with its declaration's other fields if the spec has them. */
export function variablesOf(problem, result) {
  const variables = [];
  // A pipe's ID may look like an element of a vector.
  const hasVectors = problem.type !== "pipe_network";
  result.variables.forEach((heading, column) => {
    const vector = hasVectors && ELEMENT.exec(heading)?.[1];
    const last = variables.at(-1);
    if (vector && last?.isVector && last.name === vector) last.columns.push(column);
    else variables.push({ name: vector || heading, isVector: Boolean(vector), columns: [column] });
  });
  const declarations = new Map((problem.variables ?? []).map((entry) => [entry.name, entry]));
  return variables.map((variable) => {
    const declared = declarations.get(variable.name);
    if (problem.type === "plugin") return { ...variable, type: guessedType(variable, result.x) };
    if (problem.type === "pump_schedule") return { ...variable, type: "pump" };
    if (!declared) return { ...variable, type: null };
    const isShares = variable.isVector && declared.type === "real" && hasFixedSum(variable, problem);
    return {
      ...declared,
      ...variable,
      type: isShares ? "simplex" : declared.type,
      declaredType: declared.type,
    };
  });
}

/** A list for a vector, unless all of it is inactive. */
export function valueOf({ isVector, columns }, x) {
  const values = columns.map((column) => x[column]);
  return isVector && values.some((value) => value !== null) ? values : values[0];
}

function hasFixedSum({ name }, { constraints = [] }) {
  return constraints.some(({ formula }) => formula?.replaceAll(" ", "").startsWith(`sum(${name})==`));
}

/** A plugin's variables are not in its spec, so their values have to tell. */
function guessedType(variable, rows) {
  const values = rows.slice(0, ROWS_TO_GUESS_FROM).map((x) => valueOf(variable, x));
  const vectors = values.filter(Array.isArray);
  if (vectors.length < 2 || variable.columns.length < 3) return null;
  if (vectors.flat().every((value) => value === 0 || value === 1)) return "binary";
  const items = new Set(vectors[0]);
  const isOrder = (vector) =>
    new Set(vector).size === vector.length && vector.every((item) => items.has(item));
  const areLabels = vectors[0].every((item) => typeof item === "string" || Number.isInteger(item));
  if (areLabels && vectors.every(isOrder)) return "permutation";
  const totals = vectors.map((vector) => vector.reduce((total, value) => total + value, 0));
  return totals.every((total) => Math.abs(total / totals[0] - 1) < 1e-9) ? "simplex" : null;
}
