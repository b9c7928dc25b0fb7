// Formats that are not read. Each is known by its first bytes, and refused with the line that converts it.
/* eslint-disable no-control-regex -- the patterns match bytes */
import { InputError } from "../../errors.js";

const inR = (table: string): string => `Convert it in R: write.csv(${table}, "data.csv")`;
const inPandas = (table: string): string => `Convert it in Python: ${table}.to_csv("data.csv")`;
const AS_XLSX = "Save it as xlsx, or run: soffice --convert-to xlsx FILE";
const IF_FROM_R = `If R saved it, run there: write.csv(readRDS(FILE), "data.csv"), with get(load(FILE)) for an RData file`;

/** How a file begins, what it is, and what to do. FILE stands for its name. */
const OTHER_FORMATS: [RegExp, string, string][] = [
  [/^\xd0\xcf\x11\xe0/, "an old-style (xls) or password-protected Excel workbook", `Remove any password. ${AS_XLSX}`],
  [/^application\/vnd\.oasis\.opendocument\.spreadsheet/, "an OpenDocument (ods) spreadsheet", AS_XLSX],
  [/^\x83\x01\0\x80\x01/, "a binary (xlsb) Excel workbook", AS_XLSX],
  [/^\0{12}\xc2\xea\x81\x60/, "a SAS data set (sas7bdat)", inR("haven::read_sas(FILE)")],
  [/^HEADER RECORD\*{7}LIB/, "a SAS transport file (xpt)", inR("haven::read_xpt(FILE)")],
  [/^\$FL[23]@\(#\)/, "an SPSS data file (sav)", inR("haven::read_sav(FILE)")],
  [/^.{0,250}SPSS PORT FILE/s, "an SPSS portable file (por)", inR("haven::read_por(FILE)")],
  [/^RD[XAB][23]\r?\n/, "an R data file (RData)", inR("get(load(FILE))")],
  [/^(?:[XB]\n[\0\x02\x03]\0|A\n[23]\n\d{6}\n\d{6}\n)/, "an R data file (rds)", inR("readRDS(FILE)")],
  [
    /^MATLAB \d\.\d MAT/,
    "a MATLAB data file (mat)",
    'Convert it in MATLAB, with your table for T: load(FILE); writetable(T, "data.csv")',
  ],
  [/^(?:ARROW1\0|FEA1\0)/, "a Feather or Arrow file", inPandas("pandas.read_feather(FILE)")],
  [/^\xff{4}..\0\0/s, "an Arrow stream", inPandas("pyarrow.ipc.open_stream(FILE).read_pandas()")],
  [/^PARE[^]*\0/, "an encrypted Parquet file", "Save it again without encryption"],
  [/^\x80[\x02-\x05]/, "a Python pickle", inPandas("pandas.read_pickle(FILE)")],
  [/^\x89HDF\r\n/, "an HDF5 file", inPandas("pandas.read_hdf(FILE)")],
  [/^\x93NUMPY/, "a NumPy array (npy)", inPandas("pandas.DataFrame(numpy.load(FILE))")],
  [
    /^(?:New MicroTSP Workfile|EViews File V)/,
    "an EViews workfile",
    'Open it in EViews, and run: wfsave(type=text) "data.csv"',
  ],
  [
    /^SQLite format 3\0/,
    "an SQLite database",
    'Convert it, with your table for T: sqlite3 -header -csv FILE "select * from T" > data.csv',
  ],
  [/^.{8}DUCK.\0/s, "a DuckDB database", `Convert it, with your table for T: duckdb FILE "copy T to 'data.csv'"`],
  [/^\0\x01\0\0Standard (?:Jet|ACE)/, "an Access database", "Export the table from Access as xlsx or CSV"],
  [/^BZh\d1AY&SY/, "compressed with bzip2", `Unpack it: bunzip2 -k FILE. ${IF_FROM_R}`],
  [/^\xfd7zXZ\0/, "compressed with xz", `Unpack it: unxz -k FILE. ${IF_FROM_R}`],
  [/^\x28\xb5\x2f\xfd/, "compressed with Zstandard", "Unpack it: unzstd FILE"],
  [/^(?:7z\xbc\xaf|Rar!\x1a)/, "a 7z or RAR archive", "Unpack it: 7z x FILE"],
  [/^.{256}\0ustar/s, "a tar archive", "Unpack it: tar -xf FILE"],
  [/^%PDF-/, "a PDF document", "Get the table as CSV."],
  [/^<(?:!doctype|html)/i, "a web page", "Download the data file itself."],
  [/^<\?xml/, "an XML document", "Save it as xlsx or CSV."],
  [/^version https:\/\/git-lfs/, "a Git LFS pointer", "Fetch the file with git lfs pull."],
];

/** Enough to tell every format. */
export function firstBytes(bytes: Buffer): string {
  return bytes.toString("latin1", 0, 512);
}

/** `file` is the name to use in the line that converts it. */
export function refuseOtherFormat(bytes: Buffer, where: string, file = where): void {
  const start = firstBytes(bytes);
  const [, what, remedy] = OTHER_FORMATS.find(([pattern]) => pattern.test(start)) ?? [];
  if (remedy === undefined) return;
  const line = remedy.replaceAll("FILE", () => JSON.stringify(file));
  throw new InputError(`${where} is ${what}, which mcgrid does not read. ${line}`);
}
