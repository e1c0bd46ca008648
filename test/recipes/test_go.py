import shlex
import shutil

from support import CREATE_TABLE, REBUILD_TABLE, ROOT, Project, blocks

GORM_OPEN, GORM_REMOVE = blocks("GORM")
GOOSE_UP, GOOSE_CREATE, GOOSE_REMOVE = blocks("goose")

CHECK = "func check(err error) { if err != nil { panic(err) } }"
EXT = '"github.com/sqlite-quorum/sqlite-quorum/ext"'


class Go(Project):
    def build(self, imports, declarations, body):
        # The frameworks' versions are in a module of their own, which only these tests build.
        for name in ["go.mod", "go.sum"]:
            shutil.copy(ROOT / "test/recipes/testdata" / name, self.folder)
        self.write("main.go", "package main", f"import ({EXT}; {imports})", CHECK, declarations, "func main() {", body, "}")
        self.sh("go mod edit -replace " + shlex.quote(f"github.com/sqlite-quorum/sqlite-quorum={ROOT}"))
        self.sh("go build -mod=mod -buildvcs=false -o app .")

    def gorm(self, city_tag, body):
        model = f'type Home struct {{ ID int64; City string `gorm:"{city_tag}"`; Rooms, Rent int }}'
        self.build('"gorm.io/driver/sqlite"; "gorm.io/gorm"', model, body)
        self.sh("./app")

    def test_gorm(self):
        self.gorm("", GORM_OPEN)
        self.fill()
        self.sh("./app")
        self.assert_indexed()
        before = self.table_page()
        self.gorm("default:Oslo", GORM_OPEN)
        self.assertNotEqual(self.table_page(), before)
        self.assert_indexed()
        self.gorm("default:Oslo", GORM_OPEN + GORM_REMOVE)
        self.assert_rent_removed()

    def test_goose(self):
        self.build('"context"; "database/sql"; "os"; "github.com/pressly/goose/v3"', "var ctx = context.Background()", GOOSE_UP)
        self.write("migrations/1_table.sql", "-- +goose Up", CREATE_TABLE + ";")
        self.write("migrations/2_index.sql", GOOSE_CREATE)
        self.sh("./app")
        self.fill()
        self.assert_indexed()
        self.write("migrations/3_rebuild.sql", "-- +goose Up", REBUILD_TABLE)
        self.sh("./app")
        self.assert_indexed()
        self.write("migrations/4_remove.sql", GOOSE_REMOVE)
        self.sh("./app")
        self.assert_rent_removed()
