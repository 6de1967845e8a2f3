#!/bin/sh
# Usage: embed.sh SOURCE_FOLDER NAME FILE...
# Prints a C table of the SQL files, in the order of their names, so that the library needs no data.
set -eu
folder=$1 table=$2
shift 2
echo "const ckl_sql_file ${table}[] = {"
for file in $(printf '%s\n' "$@" | LC_ALL=C sort); do
    echo "{\"$(basename "$file" .sql)\", (const char[]){"
    od -An -v -to1 "$folder/$file" | sed "s/ \([0-7]\{3\}\)/'\\\\\1',/g"
    echo '0}},'
done
echo '{0}};'
