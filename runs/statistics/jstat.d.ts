declare module "jstat" {
  const jStat: {
    studentt: { inv(probability: number, freedom: number): number };
    binomial: { cdf(successes: number, trials: number, probability: number): number };
  };
  export default jStat;
}
