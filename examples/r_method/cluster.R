# Reads a table from standard input, and prints one cluster label for each row.
arguments <- commandArgs(trailingOnly = TRUE)
k <- as.integer(arguments[1])
set.seed(as.integer(arguments[2]))
X <- as.matrix(read.csv(file("stdin"), header = FALSE))

# Put the function that you want to compare here.
labels <- kmeans(X, centers = k, nstart = 10)$cluster

cat(labels, sep = "\n")
