export * from "./arithmetic.js";
export * from "./complex.js";
export * from "./lu.js";
export * from "./matrix.js";
export * from "./product.js";
export * from "./spectral-radius.js";
export * from "./stationary.js";
export * from "./vector.js";
