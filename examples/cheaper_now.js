// An algorithm for graphic matroids, in JavaScript. Usage: node cheaper_now.js INSTANCE.json
const instance = JSON.parse(require("fs").readFileSync(process.argv[2]));
const cost = (value) => (value === "inf" ? Infinity : value);
const firstStage = instance.first_stage.map(cost);
const expectedSecondStage = firstStage.map((_, e) =>
  instance.probabilities.reduce((sum, p, s) => sum + (p && p * cost(instance.second_stage[s][e])), 0));

// Run Kruskal's algorithm on the lower of each edge's two costs, and buy the tree edges that are
// cheaper in the first stage.
const parent = Array.from({ length: instance.matroid.nodes }, (_, node) => node);
const find = (node) => (parent[node] === node ? node : (parent[node] = find(parent[node])));
const lowerCost = (e) => Math.min(firstStage[e], expectedSecondStage[e]);
const bought = [];
for (const e of [...firstStage.keys()].sort((a, b) => lowerCost(a) - lowerCost(b))) {
  const [tailRoot, headRoot] = instance.matroid.edges[e].map(find);
  parent[tailRoot] = headRoot;
  if (tailRoot !== headRoot && firstStage[e] < expectedSecondStage[e]) bought.push(e);
}
console.log(JSON.stringify({ first_stage: bought }));
