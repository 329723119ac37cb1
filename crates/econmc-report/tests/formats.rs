//! Every format, with numbers and text that could go wrong in it.

use econmc_report::{
    Cell, Document, Format, Plot, Series, Table, full_precision, significant, with_thousands,
};

fn table(name: &str) -> Table {
    let mut table = Table::new("Fit", ["name", "value", "n"]);
    table.push([Cell::text(name), Cell::fixed(-1.0 / 3.0, 2), Cell::count(20)]);
    table.push([Cell::text("β₁"), Cell::undefined(), Cell::empty()]);
    table.note("A note.");
    table
}

#[test]
fn each_format_writes_the_table() {
    let rendered = |format| table("x").render(format);
    assert_eq!(
        rendered(Format::Text),
        "Fit\nname  value   n\n───────────────\nx     -0.33  20\nβ₁       NA\nA note.\n"
    );
    assert_eq!(rendered(Format::Csv), "name,value,n\nx,-0.3333333333333333,20\nβ₁,NA,NA\n");
    assert!(
        rendered(Format::Markdown)
            .contains("| name | value |   n |\n| ---- | ----: | --: |\n| x    | -0.33 |  20 |")
    );
    assert!(rendered(Format::Latex).contains("x & $-$0.33 & 20 \\\\\n$\\beta$$_1$ & NA &  \\\\\n"));
    assert!(rendered(Format::Html).contains("<tr><td>x</td><td class=\"n\">−0.33</td>"));
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&rendered(Format::Json)).unwrap(),
        serde_json::json!([{"name": "x", "value": -1.0 / 3.0, "n": 20}, {"name": "β₁", "value": null, "n": null}])
    );
}

#[test]
fn text_stays_text() {
    for (name, format, expected) in [
        ("<b>&\"", Format::Html, "&lt;b&gt;&amp;&quot;"),
        ("a_b & c%\\x", Format::Latex, "a\\_b \\& c\\%\\textbackslash{}x"),
        ("[1]", Format::Latex, "\n{[}1{]} &"),
        ("a|*b*<i>", Format::Markdown, "a\\|\\*b\\*\\<i\\>"),
        ("=1+1", Format::Csv, "\n'=1+1,"),
        ("-0.5", Format::Csv, "\n-0.5,"),
        ("a,\"b\"\nc", Format::Csv, "\"a,\"\"b\"\"\nc\""),
        ("a\"\n", Format::Json, "\"a\\\"\\n\""),
        ("a\u{1b}[2J\nb", Format::Text, "a\u{fffd}[2J b"),
    ] {
        let rendered = table(name).render(format);
        assert!(rendered.contains(expected), "{name:?} in {format:?}:\n{rendered}");
    }
}

#[test]
fn numbers_are_rounded_for_people_and_exact_for_programs() {
    for (value, expected) in [
        (0.99996, "1.000"),
        (123456.7, "123457"),
        (-0.00012346, "-0.0001235"),
        (1.5e-9, "1.500e-9"),
        (-0.0, "0"),
    ] {
        assert_eq!(significant(value, 4), expected);
    }
    for value in [0.1 + 0.2, 5e-324, f64::MAX, -1e-7, 12345678.9] {
        assert_eq!(full_precision(value).parse(), Ok(value));
        assert!(full_precision(value).len() < 25);
    }
    assert_eq!(Cell::fixed(-0.0004, 3), Cell::shown_as(-0.0004, "0.000"));
    assert_eq!(with_thousands(10_020_003), "10,020,003");
}

#[test]
fn a_plot_places_its_points_and_survives_any_numbers() {
    let plot =
        |points: &[(f64, f64)]| Plot::new("t", "x", "y").with(Series::line("", points.to_vec()));
    let svg = plot(&[(0.0, 0.0), (1.0, 1.0), (f64::NAN, 0.0), (0.0, 0.5)])
        .x_range(0.0, 1.0)
        .y_range(0.0, 1.0)
        .to_svg();
    assert!(
        svg.contains(r#"width="605.3" height="324""#)
            && svg.contains("M0.0 324.0 605.3 0.0M0.0 162.0"),
        "{svg}"
    );
    assert!(svg.contains(">0.4<"));
    let extremes =
        [0.0, 5e-324, -1e-300, 1e9, 1e9 + 1e-6, f64::MAX, f64::MIN, f64::INFINITY, f64::NAN];
    for (a, b) in extremes.iter().flat_map(|&a| extremes.map(|b| (a, b))) {
        let svg = plot(&[(a, a), (b, b)]).with(Series::vertical("", a)).to_svg();
        assert!(
            !svg.contains("NaN") && !svg.contains("inf") && svg.len() < 5000,
            "{a:e}, {b:e}: {svg}"
        );
    }
}

#[test]
fn a_page_is_self_contained_and_escapes_everything() {
    let evil = "<script>x</script>";
    let mut document = Document::new(evil);
    for _ in 0..5 {
        document.heading(evil);
    }
    document.paragraph(evil);
    document.table(table(evil));
    document.plot("p", Plot::new(evil, evil, evil).with(Series::points(evil, [(1.0, 2.0)])));
    let page = document.to_html();
    assert!(page.contains("<svg") && page.contains("href=\"#s5\""));
    assert!(!page.contains("<script") && !page.contains("src=") && !page.contains("<link"));
}

#[test]
fn a_long_latex_table_is_continued_rather_than_run_off_the_page() {
    let mut table = Table::new("Long", ["row"]);
    (0..80).for_each(|row| table.push([Cell::count(row)]));
    let latex = table.render(Format::Latex);
    assert_eq!(
        (latex.matches(r"\begin{table}").count(), latex.matches("(continued)").count()),
        (3, 2)
    );
    assert!((0..80).all(|row| latex.matches(&format!("\n{row} \\\\")).count() == 1));
}
