// Small specs to start from, one for each kind of problem and of result.

import { knapsack, portfolio, tour } from "./examples/choices.js";
import { hillside, oldTown, town } from "./examples/water.js";

const examples = [
  {
    description: "Formulas, mixed variables and constraints",
    spec: {
      name: "Cantilever tube",
      problem: {
        type: "formula",
        variables: [
          { name: "diameter", lower: 0.03, upper: 0.2 },
          { name: "wall", type: "discrete", values: [0.002, 0.003, 0.005, 0.008] },
          {
            name: "material",
            type: "choice",
            options: {
              steel: { density: 7850, modulus: 210e9, strength: 235e6 },
              alloy: { density: 2700, modulus: 69e9, strength: 160e6 },
            },
          },
        ],
        constants: { load: 2000, span: 1.5 },
        define: {
          bore: "diameter - 2 * wall",
          area: "pi / 4 * (diameter^2 - bore^2)",
          inertia: "pi / 64 * (diameter^4 - bore^4)",
          stress: "load * span * diameter / (2 * inertia)",
        },
        objectives: [
          { name: "mass", formula: "material.density * area * span" },
          { name: "deflection", formula: "load * span^3 / (3 * material.modulus * inertia)" },
        ],
        constraints: [
          { name: "yielding", formula: "stress / material.strength <= 1" },
          { name: "buckling", formula: "diameter / wall <= 40" },
        ],
      },
    },
  },
  {
    description: "A costly simulator, with a budget of runs",
    spec: {
      name: "Finned heat sink",
      problem: {
        type: "external",
        asynchronous: true,
        variables: [
          { name: "fins", type: "integer", lower: 8, upper: 40 },
          { name: "height", lower: 10, upper: 60 },
          { name: "thickness", lower: 0.5, upper: 3 },
          { name: "air_speed", lower: 1, upper: 5 },
        ],
        objectives: ["mass", "temperature"],
        constraints: [
          { name: "pressure_drop", max: 40 },
          { name: "gap", formula: "80 - fins * thickness >= 1.5 * (fins - 1)" },
        ],
      },
      stop: { evaluations: 60 },
    },
  },
  town,
  oldTown,
  hillside,
  tour,
  knapsack,
  portfolio,
  {
    description: "Preferences: one part of a front",
    spec: {
      name: "Near a target",
      problem: { type: "benchmark", name: "zdt1" },
      preferences: { reference_points: [{ f1: 0.3, f2: 0.3 }], spread: 0.2 },
    },
  },
  {
    description: "Tolerances: designs that survive being made",
    spec: {
      name: "Reliable beam",
      problem: {
        type: "formula",
        variables: [
          { name: "width", lower: 10, upper: 50 },
          { name: "height", lower: 20, upper: 100 },
        ],
        objectives: [
          { name: "area", formula: "width * height" },
          { name: "deflection", formula: "2e7 / (width * height^3)" },
        ],
        constraints: [
          { name: "stress", formula: "6e6 / (width * height^2) <= 180" },
          { name: "slender", formula: "height <= 4 * width" },
        ],
      },
      robust: { tolerances: { width: { sd: 0.2 }, height: { plus_minus: 0.5 } }, reliability: 0.99 },
      stop: { evaluations: 5000 },
    },
  },
  {
    description: "Two objectives, a front in five pieces",
    spec: { name: "ZDT3", problem: { type: "benchmark", name: "zdt3" } },
  },
  {
    description: "Three objectives, in 3D",
    spec: { name: "DTLZ2", problem: { type: "benchmark", name: "dtlz2" } },
  },
  {
    description: "Six objectives, in parallel coordinates",
    spec: { name: "WFG4", problem: { type: "benchmark", name: "wfg4", n_objectives: 6 } },
  },
  {
    description: "An experiment, with significance tests",
    spec: {
      name: "Three algorithms",
      problems: ["zdt1", "zdt3", "dtlz2"],
      algorithms: ["nsga2", "moead", "auto"],
      runs: 10,
      stop: { evaluations: 10000 },
      indicators: ["igd", "hypervolume"],
    },
  },
];

export default examples;
export const isExampleName = (name) => examples.some(({ spec }) => spec.name === name);
