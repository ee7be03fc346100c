"""What takes further computing about a case or an allowance. It gives records, and no words."""
