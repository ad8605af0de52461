# Answers the requests of process.py, in the format of wire.py.
# It keeps out of the global environment, which the user's file may fill or clear.
local(envir = new.env(parent = baseenv()), {
  paths <- as.list(commandArgs(trailingOnly = TRUE))
  names(paths) <- c("request", "reply", "asked", "answered")
  tags <- c(null = 0L, logical = 1L, numeric = 2L, character = 3L, list = 4L, named = 5L, matrix = 6L)
  # The runner stores no more of one fit, and a loop may give thousands.
  most_warnings <- 20
  # As the user's file left them.
  rng_kind <- NULL
  folder <- NULL

  read_texts <- function(input, n) {
    read_one <- function(i) rawToChar(readBin(input, "raw", readBin(input, "integer")))
    texts <- vapply(seq_len(n), read_one, "")
    Encoding(texts) <- "UTF-8"
    texts
  }

  read_value <- function(input) {
    tag <- names(tags)[tags == readBin(input, "integer")]
    n <- readBin(input, "integer")
    read_items <- function() lapply(seq_len(n), function(i) read_value(input))
    switch(tag,
      null = NULL,
      logical = readBin(input, "integer", n) != 0,
      numeric = readBin(input, "double", n),
      character = read_texts(input, n),
      list = read_items(),
      named = {
        keys <- read_texts(input, n)
        structure(read_items(), names = keys)
      },
      matrix = {
        p <- readBin(input, "integer")
        values <- readBin(input, "double", as.double(n) * p)
        # matrix() would copy them.
        dim(values) <- c(n, p)
        values
      }
    )
  }

  write_texts <- function(texts, output) {
    for (text in enc2utf8(texts)) {
      bytes <- charToRaw(text)
      writeBin(length(bytes), output)
      writeBin(bytes, output)
    }
  }

  write_value <- function(value, output) {
    tag <- if (is.null(value)) "null" else if (is.list(value)) "named" else mode(value)
    writeBin(c(tags[[tag]], length(value)), output)
    switch(tag,
      logical = writeBin(as.integer(value), output),
      numeric = writeBin(as.double(value), output),
      character = write_texts(value, output),
      named = {
        write_texts(names(value), output)
        for (item in value) write_value(item, output)
      }
    )
  }

  # Connections are opened for each use, since the user's code may close them all.
  with_file <- function(path, mode, use) {
    connection <- file(path, mode, raw = TRUE)
    on.exit(close(connection))
    use(connection)
  }

  load_file <- function(request) {
    code <- parse(text = request$text, srcfile = request$file, keep.source = FALSE, encoding = "UTF-8")
    # A machine of a cluster may not have the folder.
    if (dir.exists(request$folder)) setwd(request$folder)
    # What the file draws as it is read must be the same in every worker.
    set.seed(0)
    suppressPackageStartupMessages(for (step in code) eval(step, globalenv()))
    rng_kind <<- RNGkind()
    folder <<- getwd()
    list(functions = Filter(function(name) is.function(globalenv()[[name]]), ls(globalenv())))
  }

  # The first arguments of the calls in `code` to any of `callers`, where they name a package.
  packages_in <- function(code, callers) {
    if (!is.call(code)) return(character())
    inner <- unlist(lapply(as.list(code), packages_in, callers))
    is_wanted <- is.name(code[[1]]) && as.character(code[[1]]) %in% callers && length(code) > 1
    if (!is_wanted) return(inner)
    is_literal <- is.character(code[[2]]) || is.name(code[[2]]) && is.null(code$character.only)
    if (is_literal) c(as.character(code[[2]]), inner) else inner
  }

  # It loads the function's packages, so that no fit is charged for that.
  describe_function <- function(request) {
    method <- globalenv()[[request$name]]
    optional <- packages_in(body(method), c("require", "requireNamespace"))
    needed <- setdiff(packages_in(body(method), c("::", ":::", "library")), optional)
    for (package in needed) suppressPackageStartupMessages(loadNamespace(package))
    formal <- as.list(formals(args(method)))
    is_added <- function(package) !identical(utils::packageDescription(package)$Priority, "base")
    packages <- sort(Filter(is_added, loadedNamespaces()))
    list(
      formals = as.character(names(formal)),
      required = vapply(formal, identical, NA, quote(expr = )),
      r_version = as.character(getRversion()),
      packages = packages,
      versions = vapply(packages, function(package) unname(getNamespaceVersion(package)), "")
    )
  }

  plain_vector <- function(value, what) {
    if (is.factor(value)) value <- as.character(value)
    if (!is.null(value) && !mode(value) %in% c("logical", "numeric", "character")) {
      stop(what, " must be a vector, not of class ", class(value)[1], call. = FALSE)
    }
    if (anyNA(value)) stop(what, " must not hold NA", call. = FALSE)
    value
  }

  call_function <- function(request) {
    setwd(folder)
    # The kinds are named, since an earlier fit may have changed them. R warns of its older ones.
    suppressWarnings(set.seed(request$seed, rng_kind[1], rng_kind[2], rng_kind[3]))
    # X goes by name, or match.call() and error messages would spell out all its values.
    call <- as.call(c(as.name(request$name), quote(X), request$arguments))
    result <- suppressPackageStartupMessages(eval(call, list(X = request$X), globalenv()))
    if (!is.list(result)) result <- list(labels = result)
    if (!"labels" %in% names(result) || !all(names(result) %in% c("labels", "selected"))) {
      parts <- if (is.null(names(result))) "unnamed parts" else toString(names(result), width = 80)
      stop(
        "the function must return labels, or list(labels = , selected = ), not a list of ", parts,
        call. = FALSE
      )
    }
    list(
      labels = plain_vector(result[["labels"]], "the labels"),
      selected = plain_vector(result[["selected"]], "the selected features")
    )
  }

  explain <- function(condition) {
    if (inherits(condition, "packageNotFoundError")) {
      advice <- 'the R package %1$s is not installed; in R, run install.packages("%1$s")'
      return(sprintf(advice, condition$package))
    }
    text <- paste(conditionMessage(condition), collapse = " ")
    call <- conditionCall(condition)
    caller <- if (is.call(call) && is.name(call[[1]])) as.character(call[[1]]) else "eval"
    # These two are this file's own, and would mean nothing to the user.
    if (caller %in% c("eval", "parse")) text else paste0("in ", caller, "(): ", text)
  }

  answer <- function(request) {
    warned <- character()
    note <- function(condition) {
      if (length(warned) < most_warnings) warned <<- union(warned, explain(condition))
      tryInvokeRestart("muffleWarning")
    }
    act <- switch(request$action,
      load = load_file,
      describe = describe_function,
      call = call_function,
      ping = function(request) NULL
    )
    reply <- tryCatch(
      list(value = withCallingHandlers(act(request), warning = note)),
      error = function(condition) list(error = explain(condition))
    )
    c(reply, list(warnings = warned))
  }

  while (length(with_file(paths$asked, "rb", function(input) readBin(input, "raw")))) {
    reply <- answer(with_file(paths$request, "rb", read_value))
    with_file(paths$reply, "wb", function(output) write_value(reply, output))
    with_file(paths$answered, "wb", function(output) writeBin(as.raw(1), output))
  }
})
