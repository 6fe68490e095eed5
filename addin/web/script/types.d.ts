// The types that the add-in's scripts share.

/** An error cell, as the bridge encodes it. */
interface CellError {
  error: string;
  message: string;
}

type Cell = null | number | string | boolean | CellError;

/** An argument or a result: one cell, or rows of them. */
type Value = Cell | Cell[][];

/** A failed call, as the pane lists it. */
interface Failure extends CellError {
  name: string;
  args: string;
  count: number;
  time: Date;
}

/** The body of /status. */
interface ServerStatus {
  name: string;
  version: string;
  manifest_version: string;
  certificate_expires: string;
  certificate_due: boolean;
}

interface CatalogEntry {
  Name: string;
  Help: string;
  Signature: string;
  Formula: string;
  Example: Value[];
  Args: { Name: string; Help: string; Optional: boolean }[];
  Options: { Key: string; Help: string }[] | null;
}

/** The registry, which the server writes at the top of /functions.js. */
declare const catalog: {
  Namespace: string;
  Version: string;
  ManifestVersion: string;
  MaxMessageBytes: number;
  Models: string[];
  Functions: CatalogEntry[];
};
