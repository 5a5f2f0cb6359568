// An algorithm in JavaScript, for graphs: node cheaper_now.js INSTANCE.json
const instance = JSON.parse(require("fs").readFileSync(process.argv[2]));
const cost = (value) => (value === "inf" ? Infinity : value);
const now = instance.first_stage.map(cost);
const later = now.map((_, e) =>
  instance.probabilities.reduce((sum, p, s) => sum + (p && p * cost(instance.second_stage[s][e])), 0));

// Kruskal's algorithm on the cheaper of the two prices. What is cheaper now is bought now.
const parent = Array.from({ length: instance.matroid.nodes }, (_, node) => node);
const find = (node) => (parent[node] === node ? node : (parent[node] = find(parent[node])));
const price = (e) => Math.min(now[e], later[e]);
const bought = [];
for (const e of [...now.keys()].sort((a, b) => price(a) - price(b))) {
  const [one, other] = instance.matroid.edges[e].map(find);
  parent[one] = other;
  if (one !== other && now[e] < later[e]) bought.push(e);
}
console.log(JSON.stringify({ first_stage: bought }));
