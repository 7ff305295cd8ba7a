// ml-matrix behind refreg's JSON-lines protocol.
//
//     npm install ml-matrix
//     refreg check -- node ml_matrix_client.cjs
const { createInterface } = require("node:readline");
const { Matrix, QR, SVD, solve } = require("ml-matrix");

const operations = {
  fit({ x, y, weights, intercept }) {
    if (weights) return null;
    const a = new Matrix(x.map((row) => (intercept ? [1, ...row] : row)));
    return { coefficients: solve(a, Matrix.columnVector(y.map(Number))).to1DArray() };
  },
  qr({ a, pivoting }) {
    if (pivoting || a.length < a[0].length) return null;
    const { orthogonalMatrix, upperTriangularMatrix } = new QR(a);
    return { q: orthogonalMatrix.to2DArray(), r: upperTriangularMatrix.to2DArray() };
  },
  svd({ a }) {
    const svd = new SVD(a, { autoTranspose: true });
    return { u: svd.leftSingularVectors.to2DArray(), singular_values: svd.diagonal, v: svd.rightSingularVectors.to2DArray() };
  },
};

createInterface({ input: process.stdin }).on("line", (line) => {
  const { id, operation, input } = JSON.parse(line);
  try {
    const output = operations[operation]?.(input);
    console.log(JSON.stringify(output ? { id, output } : { id, unsupported: true }));
  } catch (error) {
    console.log(JSON.stringify({ id, refused: error.message }));
  }
});
