"""The commands and characters that the reader knows. Data only."""


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _table(text: str) -> dict[str, str]:
    """`a,b:c d` maps a and b to c, and d to itself."""
    entries = (entry.partition(":") for entry in text.split())
    return {key: value or key for keys, _, value in entries for key in keys.split(",")}


_GREEK = _table(
    "α:alpha β:beta γ:gamma δ:delta ϵ:epsilon ε:varepsilon ζ:zeta η:eta θ:theta ϑ:vartheta ι:iota κ:kappa "
    "ϰ:varkappa λ:lambda μ:mu ν:nu ξ:xi ο:omicron π:pi ϖ:varpi ρ:rho ϱ:varrho σ:sigma ς:varsigma τ:tau "
    "υ:upsilon ϕ:phi φ:varphi χ:chi ψ:psi ω:omega Γ:Gamma Δ:Delta Θ:Theta Λ:Lambda Ξ:Xi Π:Pi Σ:Sigma "
    "Υ:Upsilon Φ:Phi Ψ:Psi Ω:Omega ℓ:ell ℏ:hbar ℵ:aleph"
)
LETTER_COMMANDS = {name: name for name in _GREEK.values()} | _table("hslash:hbar imath:i jmath:j")
LETTER_COMMANDS |= {f"var{name}": name for name in _GREEK.values() if name[0].isupper()}
LETTER_COMMANDS |= {f"up{name}": name for name in _GREEK.values()}
UNICODE_LETTERS = _GREEK | {"µ": "mu", "\u2126": "Omega", "∆": "Delta", "ħ": "hbar"}

UNICODE_SIGNS = (
    _table(r"−,–:- ·,⋅,∙:\cdot ×:\times ÷:\div ±:\pm ∓:\mp ≤,⩽:\le ≥,⩾:\ge ≠:\ne ≈,≃,≅:\approx ≡:\equiv")
    | _table(r"∞:\infty √:\sqrt ∑:\sum ∏:\prod ∫:\int ∬:\iint ∂:\partial →:\to °:\degree ′,’:' ∗:* ∕,⁄:/")
    | _table(r"⌊:\lfloor ⌋:\rfloor ⌈:\lceil ⌉:\rceil ⟨:\langle ⟩:\rangle …,⋯:\dots ∈:\in ⇒,⟹:\implies")
    | _table(r"⇔,⟺:\iff ∼:\sim ∝:\propto ∇:\nabla ‖:\| ∣:| ∛:\cbrt ∧:\wedge ∨:\vee")
)
SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱ", "0123456789+-()ni", strict=True))
SUBSCRIPTS = dict(zip("₀₁₂₃₄₅₆₇₈₉₊₋ₐₑₒₓᵢⱼₖₘₙₜ", "0123456789+-aeoxijkmnt", strict=True))

# Spellings of one sign.
SYNONYMS = _table(
    r"\dfrac,\tfrac,\cfrac,\nicefrac,\sfrac,\flatfrac:\frac \dbinom,\tbinom:\binom \leq,\leqslant,\leqq:\le "
    r"\geq,\geqslant,\geqq:\ge \neq:\ne \lt:< \gt:> \simeq,\cong,\doteq,\approxeq,\thickapprox:\approx "
    r"\rightarrow,\longrightarrow:\to \lbrace:\{ \rbrace:\} \lbrack:[ \rbrack:] \lparen:( \rparen:) "
    r"\vert:| \Vert,\parallel:\| \ast:* \cdotp,\centerdot,\vdot:\cdot \cross:\times \land:\wedge \lor:\vee "
    r"\ldots,\cdots,\dotsb,\dotsc,\dotsm:\dots \intercal:\top \dag:\dagger \textdegree:\degree \slash:/ "
    r"\Rightarrow,\Longrightarrow,\therefore,\leadsto:\implies \Leftrightarrow,\Longleftrightarrow:\iff "
    r"\coloneqq,\coloneq,\triangleq,\defeq,\eqqcolon:\define \cr,\newline:\\ \stackrel:\overset \_:_ \':' "
    r"\Ket:\ket \Bra:\bra"
)
SPACES = frozenset({"\\ ", "\\\n", "\\\t"}) | _names(
    r"\, \; \: \> ~ \thinspace \medspace \thickspace \enspace"
)
WIDE_SPACES = _names(r"\quad \qquad \hfill")
IGNORED = _names(
    r"\! \displaystyle \textstyle \scriptstyle \scriptscriptstyle \limits \nolimits \nonumber \notag "
    r"\mathstrut \strut \allowbreak \displaybreak \negthinspace \relax \qedhere \hline \small \large \Large "
    r"\footnotesize \normalsize \nobreak \/ \protect \it"
)
IGNORED_WITH_ARGUMENT = _names(r"\phantom \hphantom \vphantom \hspace \vspace \color \textcolor \mspace")
# The argument stands for itself.
WRAPPERS = _names(
    r"\boxed \mathit \mathnormal \mathop \mathord \mathrel \mathbin \smash \ensuremath \lefteqn \mathclap "
    r"\cancel \bcancel \xcancel \displaylines \shoveleft \shoveright \textit"
)
SIZES = frozenset(
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
)
UPRIGHT = _names(r"\mathrm \operatorname \mathsf \mathtt \mathup")
TEXT = _names(
    r"\text \textrm \textnormal \textup \mbox \hbox \textsf \textbf \texttt \emph \intertext \shortintertext"
)

# A decoration becomes a suffix of the name, as SymPy prints it.
DECORATIONS = _table(
    r"\hat,\widehat,\vu:hat \bar,\overline:bar \tilde,\widetilde:tilde \dot:dot \ddot:ddot \dddot:dddot "
    r"\vec,\overrightarrow,\va:vec \check:check \breve:breve \acute:acute \grave:grave \mathring:mathring "
    r"\mathbf,\boldsymbol,\bm,\vb,\pmb,\bf:bold \mathcal,\cal:cal \mathscr:scr \mathfrak:frak \mathbb:bb "
    r"\underline:under"
)

FUNCTIONS = _table(
    "sin cos tan,tg:tan cot,ctg,cotg,cotan:cot sec csc,cosec:csc sinh,sh:sinh cosh,ch:cosh tanh,th,tgh:tanh "
    "coth,cth,ctgh:coth sech csch,cosech:csch arcsin,asin:asin arccos,acos:acos arctan,arctg,atan:atan "
    "arccot,arcctg,acot:acot arcsec,asec:asec arccsc,acsc:acsc arsinh,arcsinh,asinh,arsh:asinh "
    "arcosh,arccosh,acosh,arch:acosh artanh,arctanh,atanh,arth:atanh arcoth,arccoth,acoth:acoth asech acsch "
    "exp ln,log:log lg erf erfc erfi sgn,sign:sign sinc Re,re:re Im,im:im arg det tr,Tr,trace:tr "
    "min,Min:min max,Max:max gcd lcm atan2 Si Ci Ei Shi Chi Ai Bi abs,Abs:abs floor ceil"
)
OPERATOR_COMMANDS = {*FUNCTIONS, *_names("Pr Var Cov cov rank diag dim deg ker")} - {"abs"}
INVERSES = {name: f"a{name}" for name in "sin cos tan cot sec csc sinh cosh tanh coth".split()}  # noqa: SIM905
INVERSES |= {"erf": "erfinv", "erfc": "erfcinv"}

# Letters that name a special function when SymPy's way of printing leaves no doubt, by argument count.
SPECIAL_LETTERS = {
    ("K", 1): "elliptic_k",
    ("E", 1): "elliptic_e",
    ("zeta", 1): "zeta",
    ("W", 1): "LambertW",
    ("theta", 1): "Heaviside",
    ("delta", 1): "DiracDelta",
    ("gamma", 2): "lowergamma",
}
ELLIPTIC_LETTERS = {"F": "elliptic_f", "E": "elliptic_e", "Pi": "elliptic_pi"}
BESSEL_LETTERS = {"J": "besselj", "Y": "bessely", "I": "besseli", "K": "besselk"}

RELATIONS = _names(r"= < > \le \ge \ne \approx \equiv \define")
PROSE_WORDS = _names(
    "if for and or where when with otherwise else since so then as because by but is hence thus therefore "
    "oraz lub gdzie dla und oder mit et ou avec"
)
CLOSERS = {
    "(": ")",
    "[": "]",
    "{": "}",
    r"\{": r"\}",
    r"\lvert": r"\rvert",
    r"\lVert": r"\rVert",
    r"\lfloor": r"\rfloor",
    r"\lceil": r"\rceil",
    r"\langle": r"\rangle",
    r"\left.": r"\rvert",
}
MATRICES = _names("matrix pmatrix bmatrix Bmatrix vmatrix smallmatrix psmallmatrix bsmallmatrix array")

SI_PREFIXES = _table(r"\pico:p \nano:n \micro:u \milli:m \centi:c \deci:d \hecto:h \kilo:k \mega:M \giga:G")
SI_UNITS = _table(
    r"\meter,\metre:m \second:s \gram:g \kilogram,\kg:kg \ampere:A \kelvin:K \mole:mol \newton:N \pascal:Pa "
    r"\joule:J \watt:W \coulomb:C \volt:V \ohm,\Omega:ohm \farad:F \henry:H \tesla:T \hertz:Hz \radian:rad "
    r"\liter,\litre:L \hour:h \minute:minute \electronvolt:eV \tonne:t \bar:bar \weber:Wb \siemens:S "
    r"\celsius,\degreeCelsius:degC \day:day \km:km \cm:cm \mm:mm \m:m \s:s \kN:kN \MPa:MPa \GPa:GPa \kW:kW"
)
