"""What a person looks at: contours, the interactive window, the detail of a node and report.html."""
