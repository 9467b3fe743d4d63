use crate::support::{PAIRS, Sandbox, fixture_text};

#[test]
fn odd_names_stay_text() {
    let names = ["<script>alert(1)</script>", "\"'&amp;\\n|染色体é"];
    let sandbox = Sandbox::new();
    let draft = fixture_text("draft.fa").replace("contig_1", names[0]).replace("contig_2", names[1]);
    sandbox.write("<img>.fa", draft);
    let outcome = sandbox.check(&format!("<img>.fa {PAIRS}"));

    assert_eq!(outcome.summary["assembly"]["path"], "<img>.fa");
    for (index, name) in names.into_iter().enumerate() {
        assert_eq!(outcome.summary["contigs"][index]["name"], name);
        assert!(outcome.text("errors.bed").lines().any(|line| line.split('\t').next() == Some(name)));
    }
    let page = outcome.text("report.html");
    assert!(page.contains("&lt;script&gt;alert(1)") && page.contains("&quot;&#39;&amp;amp;\\n|染色体é"));
    for raw in ["<script>alert", "<img>", "\"'&"] {
        assert!(!page.contains(raw), "{raw} is not escaped");
    }
}
