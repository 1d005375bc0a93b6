# Writes the samples named r-*. Run it here: Rscript write.R
P <- matrix(c(0.9, 0.075, 0.025, 0.15, 0.8, 0.05, 0.25, 0.25, 0.5), 3, byrow = TRUE)
wide <- matrix(1:144 / 1000, 12, byrow = TRUE)
pages <- list(rbind(c(0.5, 0.1), c(0.2, 0.3)), rbind(c(0.1, 0.1), c(0.1, 0.2)), rbind(c(0.2, 0), c(0.1, 0.1)))
names <- c("idle", "light", "busy")
labelled <- matrix(P, 3, dimnames = list(from = names, to = names))[, c(3, 1, 2)]
show <- function(name, value, ...) capture.output(print(value, ...), file = paste0("r-", name, ".txt"))

options(width = 40)
show("wide", wide)
show("frame", as.data.frame(wide))
show("vector", wide[1, ])
show("named-vector", setNames(wide[1, ], month.abb))
show("elided", wide, max = 30)
show("list", pages)
show("pages", simplify2array(pages))
write.table(labelled, "r-table.txt")
options(width = 20)
show("labels", labelled)
