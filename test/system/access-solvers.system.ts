import { isSlow } from "../analytic/models/access/support.js";
import { testExactReferences } from "../support/reference.js";

testExactReferences("modern-access", (reference) => !reference.simulatedOnly && isSlow(reference));
