import { testExactReferences } from "../../support/reference.js";

// These two files span several models. The cases of fcfs-splitting take seconds, and are among the system tests.
testExactReferences("channels-and-variants", ({ scenario }) => scenario.model !== "fcfs-splitting");
testExactReferences("general-chains");
