// For `make eslint`: the recommended rules, on every script but those listed in UNLINTED.

const fs = require("node:fs");
const recommended = require("@eslint/js").configs.recommended;
const { analyze } = require("eslint-scope");
const { latestEcmaVersion: ecmaVersion, parse } = require("espree");
const globals = require("globals");

const WEB = "lifesynth/view/web";
const UNLINTED = ["camera", "cells", "labels", "life", "logic", "main", "overlay", "panel", "run"];

/** The names that a script declares at its top level, and those that it looks for there. */
function namesOf(path) {
  try {
    const tree = parse(fs.readFileSync(path, "utf8"), { ecmaVersion, range: true });
    const { variables, through } = analyze(tree, { ecmaVersion }).globalScope;
    return {
      declared: variables.map(({ name }) => name),
      wanted: through.map(({ identifier }) => identifier.name),
    };
  } catch (error) {
    throw new Error(`${path}:${error.lineNumber}: ${error.message}`, { cause: error });
  }
}

// The page joins its scripts into one, in strict mode. So each sees what the others declare, and
// a name at its top level is in use if another script wants it.
const scripts = fs
  .readdirSync(WEB, { recursive: true })
  .filter((name) => name.endsWith(".js"))
  .map((name) => ({ path: `${WEB}/${name}`, ...namesOf(`${WEB}/${name}`) }));

function amongTheOthers(script) {
  const others = scripts.filter((other) => other !== script);
  const shared = others.flatMap(({ declared }) => declared).map((name) => [name, "readonly"]);
  const wanted = new Set(others.flatMap((other) => other.wanted));
  const exported = script.declared.filter((name) => wanted.has(name));
  const varsIgnorePattern = `^(${exported.join("|").replaceAll("$", "\\$")})$`;
  return {
    files: [script.path],
    languageOptions: {
      sourceType: "script",
      parserOptions: { ecmaFeatures: { impliedStrict: true } },
      globals: { ...globals.browser, ...Object.fromEntries(shared) },
    },
    rules: { "no-unused-vars": ["error", { varsIgnorePattern }] },
  };
}

module.exports = [
  { ignores: ["**/.venv/", "build/", "dist/", ...UNLINTED.map((name) => `${WEB}/${name}.js`)] },
  recommended,
  { files: [".ci/*.js"], languageOptions: { sourceType: "commonjs" } },
  ...scripts.map(amongTheOthers),
];
