// svd-js or mathjs behind refreg's JSON-lines protocol:  node npm_client.cjs PACKAGE
const { createInterface } = require("node:readline");

const library = require(process.argv[2]);
const operations = {
  "svd-js": {
    svd({ a }) {
      if (a.length < a[0].length) return null;
      // It documents no order for the singular values, so a user sorts them.
      const { u, v, q } = library.SVD(a);
      const order = q.map((_, k) => k).sort((i, j) => q[j] - q[i]);
      const sorted = (row) => order.map((k) => row[k]);
      return { u: u.map(sorted), singular_values: sorted(q), v: v.map(sorted) };
    },
  },
  mathjs: {
    qr({ a, pivoting }) {
      if (pivoting) return null;
      const { Q, R } = library.qr(a);
      return { q: Q, r: R };
    },
  },
}[process.argv[2]];

createInterface({ input: process.stdin }).on("line", (line) => {
  const { id, operation, input } = JSON.parse(line);
  try {
    const output = operations[operation]?.(input);
    console.log(JSON.stringify(output ? { id, output } : { id, unsupported: true }));
  } catch (error) {
    console.log(JSON.stringify({ id, refused: error.message }));
  }
});
