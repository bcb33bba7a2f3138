# Remakes the files in this folder: Rscript tests/solver/glmnet/make.R   (Debian: r-cran-glmnet)
# The data are simulated here. The versions of R and glmnet are in versions.txt.
suppressMessages(library(glmnet))
folder <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
save_table <- function(table, name) {
  write.table(format(table, digits = 10, trim = TRUE), gzfile(file.path(folder, paste0(name, ".tsv.gz"))),
              sep = "\t", quote = FALSE, row.names = FALSE)
}
lasso <- function(...) glmnet(..., thresh = 1e-20, maxit = 1e8)

make_case <- function(name, n, p, q) {
  A <- round(matrix(rnorm(n * q), n), 3)
  X <- matrix(rnorm(n * p), n) + A %*% matrix(rnorm(q * p, sd = 0.5), q) + rnorm(n) %o% rnorm(p, sd = 0.5)
  X[, 1] <- X[, 1] + X[, 4:7] %*% c(1, -0.8, 0.6, 0.5)
  X[, 2] <- 0.3 * X[, 2] + X[, 8] - X[, 9]
  X <- round(sweep(X, 2, runif(p, 0.5, 2), "*") + 3, 3)
  fold <- sample(rep_len(1:7, n))  # of unequal sizes, so that their weights matter
  save_table(data.frame(fold = fold - 1, anchor = A, gene = X), paste0(name, ".data"))

  centred <- scale(X, scale = FALSE)
  Z0 <- resid(lm(centred ~ A))
  curves <- coefficients <- NULL
  for (j in 1:2) for (standardize in c(TRUE, FALSE)) for (anchors in c("global", "per_fold")) {
    case <- data.frame(target = j - 1, standardize = standardize, anchors = anchors)
    grid <- lasso(Z0[, -j], Z0[, j], standardize = standardize)$lambda
    if (anchors == "global") {
      cv <- cv.glmnet(Z0[, -j], Z0[, j], lambda = grid, foldid = fold, standardize = standardize,
                      thresh = 1e-20, maxit = 1e8)
      error <- cv$cvm
      se <- cv$cvsd
      lambda <- cv$lambda.1se
    } else {
      mse <- t(sapply(1:7, function(f) {
        adjusted <- X - cbind(1, A) %*% coef(lm(X[fold != f, ] ~ A[fold != f, ]))
        fit <- lasso(adjusted[fold != f, -j], adjusted[fold != f, j], lambda = grid, standardize = standardize)
        colMeans((adjusted[fold == f, j] - predict(fit, adjusted[fold == f, -j]))^2)
      }))
      error <- apply(mse, 2, weighted.mean, w = tabulate(fold))
      se <- sqrt(apply(sweep(mse, 2, error)^2, 2, weighted.mean, w = tabulate(fold)) / 6)
      lambda <- grid[which.min(error)]
    }
    curves <- rbind(curves, data.frame(case, lambda = grid, error, se, chosen = grid == lambda, row.names = NULL))
    for (gamma in c(0, 0.25, 1, 16)) {
      Z <- Z0 + sqrt(gamma) * (centred - Z0)
      b <- append(as.vector(lasso(Z[, -j], Z[, j], lambda = lambda, standardize = standardize)$beta), 0, j - 1)
      coefficients <- rbind(coefficients, data.frame(case, gamma, gene = which(b != 0) - 1, coef = b[b != 0]))
    }
  }
  save_table(curves, paste0(name, ".curves"))
  save_table(coefficients, paste0(name, ".coefficients"))
}

set.seed(1)
make_case("wide", n = 60, p = 150, q = 10)
make_case("tall", n = 80, p = 20, q = 3)
writeLines(c(R.version.string, paste("glmnet", packageVersion("glmnet"))), file.path(folder, "versions.txt"))
