// Any text as LaTeX that prints it, under pdfLaTeX and with no package.
import { visible } from "../plain-text.js";

const GREEK =
  "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda μ mu ν nu ξ xi π pi ρ rho " +
  "σ sigma τ tau υ upsilon φ phi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega";
const SIGNS = "† dagger ‡ ddagger § mathsection × times ± pm ≤ leq ≥ geq ≠ neq ≈ approx ∞ infty √ surd · cdot → to";
const LETTERS = "ß ss ø o Ø O æ ae Æ AE œ oe Œ OE ł l Ł L ı i … dots £ pounds";

function commands(pairs: string, wrap: (name: string) => string): [string, string][] {
  return [...pairs.matchAll(/(\S) (\w+)/g)].map(([, character, name]) => [character, wrap(name)]);
}

const REPLACEMENTS = new Map<string, string>([
  ...[..."#$%&_{}"].map((character): [string, string] => [character, `\\${character}`]),
  // After \\ these would be read as its options, and a backquote makes ligatures.
  ...[..."[]*`"].map((character): [string, string] => [character, `{${character}}`]),
  ...commands(
    "\\ textbackslash ^ textasciicircum ~ textasciitilde < textless > textgreater | textbar",
    (name) => `\\${name}{}`,
  ),
  ...commands(LETTERS, (name) => `\\${name}{}`),
  ...commands(`${GREEK} ${SIGNS}`, (name) => `$\\${name}$`),
  ...Object.entries({ '"': '\\texttt{"}', "-": "-{}", "−": "$-$", "–": "--", "—": "---", "²": "$^2$", "³": "$^3$" }),
  ...Object.entries({ "‘": "`", "’": "'", "“": "``", "”": "''", "\u00a0": "~" }),
]);

const ACCENTS = new Map(
  [..."\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"].map((mark, i) => [
    mark,
    "`'^~=u.\"rHvc"[i],
  ]),
);

function spelt(character: string): string {
  const [letter, mark, ...more] = character.normalize("NFD");
  if (/[a-z]/i.test(letter) && ACCENTS.has(mark) && more.length === 0) return `\\${ACCENTS.get(mark)}{${letter}}`;
  // pdfLaTeX stops at a character that it has no glyph for.
  return `{[}U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}{]}`;
}

export function latexText(text: string): string {
  return visible(text)
    .normalize()
    .replace(/[^ -~]|[#$%&_{}[\]*`\\^~<>|"]|-(?=-)/gu, (character) => REPLACEMENTS.get(character) ?? spelt(character));
}

const GREEK_NAMES = `${GREEK.match(/\w+/g)?.join("|")}|epsilon`;
/** A label that is only a letter's name, or a parameter's name before its value. Digits after it are a subscript. */
const SYMBOL = new RegExp(`(?<=^|[,;:] )(${GREEK_NAMES})(?:(?:\\\\_)?(\\d+))?(?==|(?<=^[\\w\\\\]+)$)`, "g");

/** As latexText, but sets names such as rho and beta_1 as the symbols that they spell. */
export function latexLabel(text: string): string {
  return latexText(text).replace(
    SYMBOL,
    (_, letter: string, digits?: string) => `$\\${letter}${digits ? `_{${digits}}` : ""}$`,
  );
}
