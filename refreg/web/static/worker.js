// Runs refreg under Pyodide, off the page's thread. Each message is one request for cli/browser.py.

async function fetched(name) {
  const response = await fetch(name);
  if (!response.ok) throw new Error(`${name}: ${response.status}`);
  return response;
}

async function unpack(pyodide, name) {
  pyodide.unpackArchive(await (await fetched(name)).arrayBuffer(), "zip", { extractDir: "/site" });
}

async function start() {
  const { runtime, version } = await (await fetched("settings.json")).json();
  const indexURL = new URL(runtime, location).href;
  let pyodide;
  try {
    const { loadPyodide } = await import(`${indexURL}pyodide.mjs`);
    pyodide = await loadPyodide({ indexURL });
  } catch {
    throw new Error(
      `Python could not be loaded from ${indexURL}. Check your connection, and reload. To work ` +
        `without one, run "npm install pyodide@${version}" and then ` +
        `"refreg web --runtime node_modules/pyodide".`,
    );
  }
  await unpack(pyodide, "refreg.zip");
  pyodide.runPython("import sys; sys.path.insert(0, '/site')");
  return { pyodide, answer: pyodide.pyimport("refreg.cli.browser").answer };
}

const started = start();
let vectors;

onmessage = async ({ data: { id, request } }) => {
  let python;
  try {
    python = await started;
    if (request.action === "grade") await (vectors ??= unpack(python.pyodide, "vectors.zip"));
  } catch (error) {
    postMessage({ id, reply: { error: error.message, isFatal: true } });
    return;
  }
  try {
    postMessage({ id, reply: JSON.parse(python.answer(JSON.stringify(request))) });
  } catch (error) {
    postMessage({ id, reply: { error: error.message.trim().split("\n").at(-1), isBroken: true } });
  }
};
