format: jb-book
root: book/index
parts:
  - caption: Start here
    chapters:
      - file: book/primer
      - file: book/install
  - caption: The papers
    chapters:
      - file: book/rajoria
        sections:
          - file: book/rajoria-evidence
      - file: book/uthayakumar-geetha
        sections:
          - file: book/uthayakumar-geetha-evidence
      - file: book/roy-chaudhuri
        sections:
          - file: book/roy-chaudhuri-evidence
      - file: book/mehta-shah
        sections:
          - file: book/mehta-shah-evidence
      - file: book/stochastic-inflation
        sections:
          - file: book/stochastic-inflation-evidence
      - file: book/changing-inflation
        sections:
          - file: book/changing-inflation-evidence
  - caption: Beyond the papers
    chapters:
      - file: book/what-matters
      - file: book/your-own-problem
      - file: book/real-shop
      - file: book/check-a-paper
  - caption: Method
    chapters:
      - file: book/method
      - file: book/how-we-know
      - file: book/speed
  - caption: The course
    chapters:
      - file: book/assignments
      - file: book/instructors
      - file: book/grading
  - caption: Reference
    chapters:
      - file: book/glossary
      - file: book/api
      - file: book/bibliography
      - file: book/contributing
