import { testExactReferences } from "../../../support/reference.js";
import { isSlow } from "./support.js";

testExactReferences("modern-access", (reference) => !reference.simulatedOnly && !isSlow(reference));
