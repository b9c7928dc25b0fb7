// The SVG of a figure as a PDF of the same size, in vectors, with its fonts embedded as journals require.
import builtInFont from "dejavu-fonts-ttf/ttf/DejaVuSansCondensed.ttf";
import { create, type Font } from "fontkit";
import { DOMParser } from "linkedom";
import { buffer } from "node:stream/consumers";
import PDFDocument from "pdfkit";
import drawSvg from "svg-to-pdfkit";
import { InputError, messageOf } from "../../../shared/errors.js";

const POINTS_PER_CM = 72 / 2.54;
const RIGHT_TO_LEFT = /[\p{sc=Arabic}\p{sc=Hebrew}\p{sc=Syriac}\p{sc=Thaana}\p{sc=Nko}]/u;

interface Face {
  bytes: Buffer;
  font: Font;
  /** Which font of a collection. */
  member?: string;
}

function faceOf(bytes: Buffer): Face {
  try {
    const opened = create(bytes);
    if (!("fonts" in opened)) return { bytes, font: opened };
    return { bytes, font: opened.fonts[0], member: opened.fonts[0].postscriptName ?? undefined };
  } catch (error) {
    throw new InputError(
      `--font is not a font that can be read (${messageOf(error)}). Give a .ttf, .otf or .ttc file.`,
    );
  }
}

/** Splits a text into runs, each for the first face that has its characters. A PDF would show an empty box for others. */
function runsOf(text: string, faces: Face[]): { face: number; text: string }[] {
  if (RIGHT_TO_LEFT.test(text))
    throw new InputError(`The PDF would have the letters of "${text}" in the wrong order. Write an SVG instead.`);
  const runs: ReturnType<typeof runsOf> = [];
  for (const character of text) {
    const face = faces.findIndex(({ font }) => font.hasGlyphForCodePoint(character.codePointAt(0) ?? 0));
    if (face < 0) {
      throw new InputError(
        `The PDF's font has no "${character}", which is in "${text}". ` +
          "Name a font that has it, as in --font NotoSansCJK-Regular.ttc, or write an SVG.",
      );
    }
    if (runs.at(-1)?.face === face) runs[runs.length - 1].text += character;
    else runs.push({ face, text: character });
  }
  return runs;
}

/** `font` is the content of a font file. The built-in font supplies the characters that it lacks. */
export function pdfOf(svg: string, font?: Buffer): Promise<Buffer> {
  const faces = [...(font ? [font] : []), Buffer.from(builtInFont)].map(faceOf);
  const page = new DOMParser().parseFromString(svg, "image/svg+xml");
  for (const node of page.querySelectorAll("text, tspan")) {
    if (node.children.length > 0) continue;
    const spans = runsOf(node.textContent, faces).map(({ face, text }) => {
      const span = page.createElement("tspan");
      span.setAttribute("font-family", `face${face}`);
      span.textContent = text;
      return span;
    });
    node.replaceChildren(...spans);
  }
  const root = page.documentElement;
  const [width, height] = ["width", "height"].map((side) => parseFloat(root.getAttribute(side) ?? "") * POINTS_PER_CM);
  // No font of its own, which would not be embedded, and no date, so that a figure made again is the same file.
  const info = { Creator: "mcgrid", CreationDate: new Date(0) };
  const pdf = new PDFDocument({ size: [width, height], margin: 0, font: "", pdfVersion: "1.4", info });
  faces.forEach(({ bytes, member }, i) => pdf.registerFont(`face${i}`, bytes, member));
  drawSvg(pdf, root.outerHTML, 0, 0, {
    fontCallback: (family) => (/^face\d$/.test(family) ? family : "face0"),
    warningCallback(warning) {
      throw new Error(warning);
    },
  });
  pdf.end();
  return buffer(pdf);
}
