export const chance = 0.5;
