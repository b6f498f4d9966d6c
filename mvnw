#!/bin/sh
# Runs the installed Maven if it is 3.8.6 or newer, and otherwise the release pinned in .mvn/wrapper.
set -eu

fail() {
  echo "mvnw: $1" >&2
  exit 1
}

property() {
  tr -d '\r' <"$(dirname "$0")/.mvn/wrapper/maven-wrapper.properties" | sed -n "s/^$1=//p"
}

installed_is_new_enough() {
  command -v mvn >/dev/null && mvn --batch-mode --version 2>/dev/null | awk '
    match($0, /Apache Maven [0-9.]+/) {
      split(substr($0, RSTART + 13, RLENGTH - 13), part, ".")
      enough = part[1] * 1000000 + part[2] * 1000 + part[3] >= 3008006
    }
    END { exit !enough }'
}

download() {
  if command -v curl >/dev/null; then
    curl --fail --silent --show-error --location --output "$2" "$1"
  elif command -v wget >/dev/null; then
    wget --quiet --output-document "$2" "$1"
  else
    fail "install Maven 3.8.6 or newer, or curl or wget to download it"
  fi
}

sha512() {
  if command -v sha512sum >/dev/null; then sha512sum "$1"; else shasum -a 512 "$1"; fi | cut -d ' ' -f 1
}

if installed_is_new_enough; then
  exec mvn "$@"
fi

url=$(property distributionUrl | sed 's/\.zip$/.tar.gz/')
release=$(basename "$url" -bin.tar.gz)
releases=${MAVEN_USER_HOME:-$HOME/.m2}/wrapper/releases

if [ ! -x "$releases/$release/bin/mvn" ]; then
  mkdir -p "$releases"
  # Unpacking beside the final place and then renaming leaves no half-installed Maven behind.
  staging=$(mktemp -d "$releases/download.XXXXXX")
  trap 'rm -rf "$staging"' EXIT
  echo "mvnw: downloading $url" >&2
  download "$url" "$staging/maven.tar.gz" || fail "could not download Maven; install 3.8.6 or newer"
  [ "$(sha512 "$staging/maven.tar.gz")" = "$(property tarSha512)" ] || fail "the download has the wrong checksum"
  tar -xzf "$staging/maven.tar.gz" -C "$staging"
  [ -d "$releases/$release" ] || mv "$staging/$release" "$releases/"
  rm -rf "$staging"
fi
exec "$releases/$release/bin/mvn" "$@"
