from _ext.search.sentences import END, START, sentences_of

PAGE = r"""<section id="rates"><h1>4. Rates<a class="headerlink">#</a></h1>
<div class="highlight"><pre><span>import</span> sympy</pre></div>
<p>P. Elessawy takes <span class="math">\(x = 0.5. Y\)</span> here
<span class="paper-number">(2)</span>. ∎ It gives</p>
<div class="math">\[ y = 2x. \tag{3}\]</div>
<div class="result admonition" id="lemma-1"><p class="admonition-title">Lemma 1</p>
<p>The matrix is <span class="math">\(\begin{matrix} 1 \end{matrix}.\)</span></p></div>
<details class="check"><summary>The check</summary><p>It holds.</p></details>
<div class="cell tag_solution"><p>The answer is 3.</p></div>
<table><thead><tr><th>Name</th></tr></thead><tr><td>TDMA</td><td>0.19</td></tr></table></section>
"""


def test_a_page_is_cut_into_sentences():
    assert sentences_of(PAGE) == [
        {
            "text": f"P. Elessawy takes {START}x = 0.5. Y{END} here.",
            "opens": True,
            "anchors": ["rates"],
            "heading": "4 Rates",
        },
        {"text": f"It gives {START}y = 2x{END}."},
        {"text": "Lemma 1.", "opens": True, "anchors": ["lemma-1"]},
        {"text": "The matrix is (a formula)."},
        {"text": "TDMA · 0.19", "opens": True},
    ]
