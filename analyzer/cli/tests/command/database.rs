use serde_json::{Value, json};

use crate::sandbox::{Sandbox, encodings};

const FOUND: [&str; 1] = ["src/put.c:3 buffer-overflow error"];

fn sandbox() -> Sandbox {
    Sandbox::new(&[
        ("my include/put.h", "void put(int index);\n"),
        (
            "src/put.c",
            "#include <put.h>\nstatic int table[SIZE];\nvoid put(int i) { table[i] = 1; }",
        ),
        ("src/main.c", "#include <put.h>\nint level(void);\nint main(void) { put(level()); }"),
        ("src/level.c", "// Called by main().\nint level(void) { return 4; }"),
        ("test/main.c", "#include <put.h>\nint level(void);\nint main() { put(level()); }"),
        ("test/level.c", "int level(void) { return 3; }"),
        ("build/flags.rsp", "'-I../my include'\n@more.rsp\n"),
        ("build/more.rsp", "-DSIZE=4 -O3 -fno-tree-vrp -mindirect-branch=thunk -Werror"),
    ])
}

fn entry(target: &str, file: &str) -> Value {
    let command = format!("cc @flags.rsp -MD -MF x.d -o CMakeFiles/{target}.dir/x.o -c ../{file}");
    json!({"directory": ".", "file": format!("../{file}"), "command": command})
}

fn save(sandbox: &Sandbox, entries: &[Value]) -> String {
    let text = serde_json::to_string_pretty(entries).unwrap();
    sandbox.write("build/compile_commands.json", &text);
    text
}

fn application() -> Vec<Value> {
    vec![entry("lib", "src/put.c"), entry("app", "src/main.c"), entry("app", "src/level.c")]
}

#[test]
fn both_forms_and_response_files_are_read_in_any_encoding() {
    let sandbox = sandbox();
    let mut entries = application();
    let (directory, file) = (sandbox.path("src"), sandbox.path("src/put.c"));
    let arguments = ["gcc", "-I", "../my include", "-D", "SIZE=4", "-c", "put.c"];
    entries.insert(0, json!({"directory": directory, "file": file, "arguments": arguments}));
    entries.push(entry("app", "src/start.S"));
    let text = save(&sandbox, &entries);
    assert_eq!(sandbox.findings("build"), FOUND);
    for saved in encodings(&text) {
        sandbox.write("build/compile_commands.json", saved);
        assert_eq!(sandbox.findings("build/compile_commands.json"), FOUND);
    }
    assert!(!sandbox.path("build/x.d").exists());
}

#[test]
fn extra_flags_start_from_the_current_directory() {
    let sandbox = sandbox();
    save(&sandbox, &application());
    sandbox.write("build/flags.rsp", "-DSIZE=4");
    assert_eq!(sandbox.findings("build -- -I 'my include'"), FOUND);
    assert_eq!(sandbox.findings("build -- '-Imy include'"), FOUND);
}

#[test]
fn all_programs_are_analysed_unless_one_is_chosen() {
    let sandbox = sandbox();
    let tests = vec![entry("unit", "test/main.c"), entry("unit", "test/level.c")];
    save(&sandbox, &[application(), tests].concat());
    let both = ":\n  src/main.c (target app)\n  test/main.c (target unit)\n";
    let all = sandbox.parfix("analyze build --format json").exits(1);
    assert_eq!(all.json()["programs"], json!(["app", "unit"]));
    assert_eq!(sandbox.findings("build"), FOUND);
    sandbox.shell("for p in app unit; do parfix analyze build --main $p -o $p.json; done");
    assert_eq!(sandbox.parfix("merge app.json unit.json --format json").stdout, all.stdout);
    sandbox.parfix("analyze build --main main.c").refuses(both);
    sandbox.parfix("analyze build --main other.c").says("names none").refuses(both);
    assert_eq!(sandbox.findings("build --main src/main.c"), FOUND);
    assert_eq!(sandbox.findings("build --exclude test"), FOUND);
    assert!(sandbox.findings("build --main unit").is_empty());
    sandbox.parfix("analyze build --exclude test/main.c").says("`level`").refuses("--exclude");
}

/// The programs of the report, and those of its one finding.
fn programs(files: &[(&str, &str)], commands: &[&str]) -> [Value; 2] {
    let entry = |flags: &&str| {
        let file = flags.rsplit(' ').next();
        json!({"directory": "..", "file": file, "command": format!("cc -c {flags}")})
    };
    let sandbox = Sandbox::new(files);
    save(&sandbox, &Vec::from_iter(commands.iter().map(entry)));
    let report = sandbox.parfix("analyze build --format json").exits(1).json();
    assert_eq!(report["findings"].as_array().unwrap().len(), 1);
    [report["programs"].clone(), report["findings"][0]["programs"].clone()]
}

#[test]
fn a_file_in_two_targets_is_analysed_with_the_flags_of_each() {
    let files = [("m.c", "int main(void) { int a[SIZE] = {0}; return a[3]; }")];
    let targets = ["-DSIZE=8 -o big.dir/m.o m.c", "-DSIZE=2 -o small.dir/m.o m.c"];
    assert_eq!(programs(&files, &targets), [json!(["big", "small"]), json!([1])]);
    let nameless = ["-DSIZE=8 m.c", "-DSIZE=8 -DUNUSED m.c", "-DSIZE=2 m.c"];
    assert_eq!(programs(&files, &nameless), [json!(["m", "m (variant 3)"]), json!([1])]);
}

#[test]
fn a_program_is_analysed_with_each_version_of_a_library() {
    let files = [
        ("m.c", "#define START main\nint get(void);\nint START(void) { return get(); }"),
        ("get.c", "int get(void) { int a[SIZE] = {0}; return a[3]; }"),
    ];
    let mut targets = vec!["-DSIZE=8 -o big.dir/g.o get.c", "-DSIZE=2 -o small.dir/g.o get.c"];
    targets.push("-o app.dir/m.o m.c");
    assert_eq!(programs(&files, &targets), [json!(["app", "app (with small)"]), json!([1])]);
    targets.push("-DSIZE=1 -o app.dir/g.o get.c");
    assert_eq!(programs(&files, &targets), [json!(["app"]), Value::Null]);
}

#[test]
fn a_project_configured_through_a_link_keeps_relative_names() {
    let (sandbox, outside) = (sandbox(), Sandbox::new(&[]));
    std::os::unix::fs::symlink(sandbox.path(""), outside.path("link")).unwrap();
    let mut entries = [application(), vec![entry("unit", "test/main.c")]].concat();
    entries.iter_mut().for_each(|entry| entry["directory"] = json!(outside.path("link/build")));
    save(&sandbox, &entries);
    assert_eq!(sandbox.findings("build --exclude test"), FOUND);
}

#[test]
fn a_bad_database_names_the_entry_and_the_cause() {
    let sandbox = sandbox();
    sandbox.write("build/loop.rsp", "@loop.rsp");
    let with = |command| json!({"directory": ".", "file": "a.c", "command": command});
    for (entries, cause) in [
        (vec![], "lists no C or C++ file"),
        (vec![json!({"file": "a.c"})], "missing field `directory`"),
        (vec![with(Value::Null)], "entry 1 (a.c): it has neither"),
        (vec![with(json!("cc 'a.c"))], "unclosed quote"),
        (vec![with(json!("cc @loop.rsp"))], "includes itself"),
        (vec![with(json!("cc @gone.rsp"))], "gone.rsp"),
    ] {
        save(&sandbox, &entries);
        sandbox.parfix("analyze build").refuses(cause);
    }
}
