// Examples of water networks. The files that they name are the manual's: see files/attached.js.

const junction = (id, elevation, demand, x, y) => ({ id, elevation, demand, x, y });
const pipe = (id, from, to, length) => ({ id, from, to, length, roughness: 130 });

const repeated = (price, hours) => Array(hours).fill(price);

export const town = {
  description: "Pipe sizes: cost against resilience",
  spec: {
    name: "Town water mains",
    problem: {
      type: "pipe_network",
      network: {
        flow_units: "LPS",
        reservoirs: [{ id: "Tower", head: 95, x: -600, y: 600 }],
        junctions: [
          junction("A", 48, 12, 0, 600),
          junction("B", 50, 18, 600, 600),
          junction("C", 54, 15, 1200, 600),
          junction("D", 44, 20, 0, 0),
          junction("E", 47, 26, 600, 0),
          junction("F", 52, 14, 1200, 0),
        ],
        pipes: [
          pipe("main", "Tower", "A", 900),
          ...["AB", "BC", "AD", "BE", "CF", "DE", "EF"].map((id) => pipe(id, id[0], id[1], 600)),
        ],
      },
      catalog: [
        [80, 32],
        [100, 41],
        [150, 66],
        [200, 98],
        [250, 135],
        [300, 180],
        [400, 285],
      ].map(([diameter, cost]) => ({ diameter, unit_cost: cost })),
      min_pressure: 25,
    },
  },
};

export const oldTown = {
  description: "Rehabilitation, with fires and a whole day",
  spec: {
    name: "Old town's mains",
    problem: {
      type: "pipe_network",
      network: { inp_file: "example-old-town.inp" },
      catalogs: { new: { csv_file: "example-old-town-pipes.csv" } },
      rehabilitation: [
        {
          pipes: ["P1", "P2", "P3", "P4", "P5"],
          parallel: "new",
          line: { unit_cost: 70, roughness: 120, thickness: 4 },
        },
        { pipes: Array.from({ length: 13 }, (_, at) => `P${at + 6}`), replace: "new" },
        { name: "Estate", pipes: ["P19", "P20"], together: true, leave: false, replace: "new" },
      ],
      design_hour: 18,
      min_pressure: 25,
      period: { hours: 24, tank_reserve: 0.2 },
      hydrants: { flow: 10, min_pressure: 14 },
    },
    stop: { evaluations: 10000 },
  },
};

export const hillside = {
  description: "A pump schedule under a tariff",
  spec: {
    name: "Hillside's pumps",
    problem: {
      type: "pump_schedule",
      network: { inp_file: "example-hillside.inp" },
      period: { hours: 24, tank_reserve: 0.2 },
      min_pressure: 25,
      max_switches: 4,
      tariff: {
        prices: [...repeated(0.09, 7), ...repeated(0.19, 9), ...repeated(0.34, 4), ...repeated(0.19, 4)],
      },
    },
    stop: { evaluations: 5000 },
  },
};
