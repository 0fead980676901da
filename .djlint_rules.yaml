- rule:
    name: P001
    message: Name a page with {% url %}, and do not spell out its address.
    flags: re.I
    patterns:
      - \b(?:href|src|action|formaction|hx-[\w-]+|data-[\w-]+)\s*=\s*["']\s*/
      - get_absolute_url\s*}}[\w/]
- rule:
    name: P002
    message: A condition of three or more parts belongs in the view, under a name.
    flags: re.I
    patterns:
      - '{%\s*(?:el)?if\b(?:[^%]*?\s(?:and|or)\s){2}'
- rule:
    name: P003
    message: A comparison with a string belongs in the view or in a filter, under a name.
    flags: re.I
    patterns:
      - '{%\s*(?:el)?if\b[^%]*?(?:[=!]=\s*["'']|\sin\s+["'']|["'']\s+(?:[=!]=|(?:not\s+)?in\s))'
- rule:
    name: P004
    message: Line is longer than 120 characters.
    flags: re.M
    patterns:
      - ^.{121,}$
- rule:
    name: P005
    message: The formatter may put a space between two conditions that touch. Build the sentence in a filter.
    flags: re.I
    patterns:
      - '{%\s*endif\s*%}{%\s*if\b'
