// The notes on a paper's figures, arranged so that no wording is printed twice.
import { distinct, groupBy } from "../../shared/lists.js";

/** Such as "depends on the draw: 99% of draws give 0.114 to 0.974". */
const ENDS_IN_FIGURES = /^(?:(?<remark>.+): )?(?<heading>[^:]+?) (?<figures>\d[\d.e-]*(?: to \d[\d.e-]*)?)$/;

export interface Annotation {
  /** The positions of its remarks among all of them, from 1. */
  marks: number[];
  /** By column heading. */
  figures: Map<string, string>;
}

/** Splits notes at their semicolons. Where a wording recurs with other figures, it heads a column of those figures. */
export function arrangeNotes(notes: readonly string[]): { remarks: string[]; annotationOf(note: string): Annotation } {
  const partsOf = (note: string): string[] => note.split("; ").filter(Boolean);
  const parts = distinct(notes.flatMap(partsOf), (part) => part);
  const byHeading = groupBy(parts, (part) => ENDS_IN_FIGURES.exec(part)?.groups?.heading);
  function read(part: string): { remark?: string; heading?: string; figures?: string } {
    const groups = ENDS_IN_FIGURES.exec(part)?.groups;
    return groups && (byHeading.get(groups.heading) ?? []).length > 1 ? groups : { remark: part };
  }
  const remarks = [...new Set(parts.flatMap((part) => read(part).remark ?? []))];
  return {
    remarks,
    annotationOf(note) {
      const pieces = partsOf(note).map(read);
      return {
        marks: pieces.flatMap(({ remark }) => (remark ? [remarks.indexOf(remark) + 1] : [])),
        figures: new Map(pieces.flatMap(({ heading, figures }) => (heading && figures ? [[heading, figures]] : []))),
      };
    },
  };
}
