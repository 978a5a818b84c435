// Examples whose variables are an order, a selection and shares. Their figures are made up.

export const tour = {
  description: "An order: distance against climb",
  spec: {
    name: "Cycling tour",
    problem: {
      type: "formula",
      variables: [
        {
          name: "town",
          type: "permutation",
          items: ["Alder", "Birch", "Cedar", "Damson", "Elm", "Fir", "Gorse", "Hazel", "Ivy", "Larch"],
        },
      ],
      constants: {
        east: [2, 21, 33, 28, 14, 18, 6, 9, 24, 31],
        north: [5, 3, 17, 8, 31, 12, 19, 9, 22, 29],
        height: [620, 610, 240, 50, 550, 500, 140, 40, 60, 370],
      },
      define: {
        next: "roll(town, -1)",
        leg: "sqrt((east[next] - east[town])^2 + (north[next] - north[town])^2)",
      },
      objectives: [
        { name: "distance", formula: "sum(leg)" },
        { name: "climb", formula: "sum(max(height[next] - height[town], 0))" },
      ],
    },
    stop: { evaluations: 10000 },
  },
};

export const knapsack = {
  description: "A knapsack: which ones to fund",
  spec: {
    name: "Projects on a budget",
    problem: {
      type: "formula",
      variables: [{ name: "fund", type: "binary", size: 12 }],
      constants: {
        budget: 450,
        cost: [115, 78, 73, 40, 96, 132, 55, 61, 88, 47, 104, 69],
        posts: [34, 15, 8, 19, 30, 12, 22, 5, 27, 9, 41, 11],
        carbon: [114, 261, 164, 30, 95, 380, 42, 205, 120, 133, 60, 190],
      },
      objectives: [
        { name: "jobs", formula: "dot(posts, fund)", sense: "maximize" },
        { name: "carbon_saved", formula: "dot(carbon, fund)", sense: "maximize" },
      ],
      constraints: [{ name: "affordable", formula: "dot(cost, fund) <= budget" }],
    },
  },
};

export const portfolio = {
  description: "Shares that sum to 1: risk against gain",
  spec: {
    name: "Portfolio",
    problem: {
      type: "formula",
      variables: [{ name: "share", type: "simplex", size: 6, upper: 0.5 }],
      constants: {
        market_risk: 15,
        yields: [2.4, 3.6, 5.2, 6.1, 7.3, 9],
        beta: [0.05, 0.25, 0.55, 0.8, 1, 1.3],
        own_risk: [4, 5, 7, 10, 8, 16],
      },
      objectives: [
        { name: "risk", formula: "sqrt((market_risk * dot(beta, share))^2 + sum((own_risk * share)^2))" },
        { name: "gain", formula: "dot(yields, share)", sense: "maximize" },
      ],
    },
  },
};
