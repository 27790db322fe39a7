// Converts the errors of SSIMULACRA 2.1 to a score, with the constants that Jon Sneyers fitted to people's ratings.

/** One row per channel and scale, finest first: the means of structure, ringing and blur, then their 4-norms. */
const WEIGHTS = [
  // X
  [0, 0.0007377, 0, 0, 0.0007793, 0],
  [0, 0.0004371, 0, 1.10417, 0.0006628, 0.0001523],
  [0, 0.0016406, 0, 1.84225, 11.4412, 0],
  [0.0007989, 0.0001768, 0, 1.87876, 10.9491, 0],
  [0.0007289, 0.967794, 0, 0.00014, 0.998177, 0.0003195],
  [0.0004551, 0, 0, 0.0013649, 0, 0],
  // Y
  [0, 0, 0, 7.46689, 0, 17.4458],
  [0.0006236, 0, 0, 6.68368, 0.0003772, 1.02789],
  [225.205, 0, 0, 19.2132, 0.0011402, 0.0012378],
  [176.393, 0, 0, 24.433, 0.285208, 0.0004485],
  [0, 0, 0, 34.7791, 44.8356, 0],
  [0, 0, 0, 0, 0, 0],
  // B
  [0, 0.0008681, 0, 0, 0, 0],
  [0, 0.0005313, 0, 0.0001653, 0, 0],
  [0, 0, 0, 0.0004179, 0.0017291, 0],
  [0.0020827, 0, 0, 8.82698, 23.1924, 0],
  [95.108, 0.986398, 0.983438, 0.0012286, 171.267, 0.980786],
  [0, 0, 0, 0.000513, 0, 0.0001085],
];

/** `norms` has the same layout as `WEIGHTS`. */
export function scoreOfNorms(norms: number[][]): number {
  const weights = WEIGHTS.flat();
  const sum = 0.9562382616834844 * norms.flat().reduce((total, norm, at) => total + norm * (weights[at] as number), 0);
  const error = 2.326765642916932 * sum - 0.020884521182843837 * sum ** 2 + 6.248496625763138e-5 * sum ** 3;
  return 100 - 10 * error ** 0.6276336467831387;
}
