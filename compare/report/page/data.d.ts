// What results.js and each details.js hold, for checking the scripts with tsc.

interface Finding {
  kind: string;
  count: number;
  cause: string;
  stage: string;
  anchor: string;
  bound: string;
  draw: number;
  line: number;
  where: string;
  x: number;
  y: number;
  values?: string;
  otherStages?: string[];
}

interface Result {
  scene: string;
  device: string;
  verdict: string;
  build?: string;
  description?: string;
  message?: string;
  deviceError?: boolean;
  attachments?: {name: string; format: string; differing: number; largestSteps: number}[];
  unusual?: number;
  checked?: number;
  finalPicture?: string;
  findings?: Finding[];
  leads?: Finding[];
  failedOn?: string[];
  failedExpectations?: string[];
  omissions?: string[];
  notes?: string[];
  knownFailure?: string;
  unexpectedPass?: boolean;
  details?: string;
  frameMs?: number;
  lowerQuartileMs?: number;
  upperQuartileMs?: number;
  ratio?: number;
  stages?: {name: string; ms: number}[];
  sweep?: {threads: number; frameMs: number}[];
}

interface Plane {
  name: string;
  width: number;
  height: number;
  pictures: string[];
  runs?: number[];  // Pairs of a verdict and a number of pixels.
  explained?: {pixel: number; lines: number[]}[];
}

interface Details {
  planes: Plane[];
  lines: string[];
  shaders: {name: string; text: string}[];
}

interface Window {
  refrastResults: {results: Result[]};
  refrastDetails: Details;
}
